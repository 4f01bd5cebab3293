// Tells when a drawing on transparency cannot be seen against what is behind it, as black line art on black.
import type { Rgb } from './color.ts';

/** Differences in a channel. Up to the first a colour is lost in another, and up to the second it is hard to see. */
const SAME = 24;
const FAINT = 64;

/** Shares of the drawing's ink, and of its bounding box. A dark photograph has a lot of the first and none of the last. */
const MOST_LOST = 0.25;
const MOST_FAINT = 0.98;
const LEAST_CLEAR = 0.1;

const distance = (bytes: Uint8Array, at: number, { r, g, b }: Rgb): number =>
  Math.max(Math.abs(bytes[at] - r), Math.abs(bytes[at + 1] - g), Math.abs(bytes[at + 2] - b));

/** Whether half of an RGB frame looks like its background. If not, nothing needs a closer look. */
export function isMostlyBackground(rgb: Uint8Array, background: Rgb): boolean {
  let near = 0;
  // Every seventh pixel, which falls in step with no width.
  for (let at = 0; at < rgb.length; at += 21) if (distance(rgb, at, background) <= FAINT) near++;
  return near >= rgb.length / 21 / 2;
}

/** `behind` is undefined where a pixel is not shown. */
export function vanishes(rgba: Uint8Array, width: number, behind: (x: number, y: number) => Rgb | undefined): boolean {
  let [ink, lost, faint, hasClear] = [0, 0, 0, false];
  let [left, right, top, bottom] = [width, 0, Infinity, 0];
  for (let y = 0, at = 0; at < rgba.length; y++) {
    for (let x = 0; x < width; x++, at += 4) {
      const under = behind(x, y);
      const alpha = rgba[at + 3] / 255;
      hasClear ||= under !== undefined && alpha < 0.5;
      if (!under || alpha === 0) continue;
      const difference = distance(rgba, at, under);
      ink += alpha;
      if (difference <= SAME) lost += alpha;
      if (difference <= FAINT) faint += alpha;
      left = Math.min(left, x);
      right = Math.max(right, x + 1);
      top = Math.min(top, y);
      bottom = y + 1;
    }
  }
  if (!hasClear) return false;
  return (
    faint >= MOST_FAINT * ink || (lost >= MOST_LOST * ink && ink <= (1 - LEAST_CLEAR) * (right - left) * (bottom - top))
  );
}

/** `subject` opens the message: "The picture". */
export const vanishedWarning = (subject: string): { code: string; detail: string } => ({
  code: 'unseen-picture',
  detail: `${subject} has transparency, and much of what it draws has the colour that is behind it. Set "background" to a colour that shows it.`,
});
