import type { Color } from './color.ts';
import { type Box, HEIGHT, WIDTH, WINDOW } from './geometry.ts';
import { PACKETS_PER_SECOND } from './packet.ts';
import { Player } from './player.ts';

/** In seconds, and frames a second. */
export interface Span {
  readonly from: number;
  readonly to: number;
  readonly fps: number;
}

/** The part of the window that changed. */
export interface Patch extends Box {
  readonly startSeconds: number;
  readonly indices: Uint8Array;
  readonly palette: readonly Color[];
}

/** Products such as 300 * (n / 300) often fall just short of a whole number, or just past it. */
const ROUNDING = 1e-6;

/** The last packet to have played by then. */
export const packetAt = (seconds: number): number => Math.floor(seconds * PACKETS_PER_SECOND + ROUNDING);

export const frameCount = ({ from, to, fps }: Span): number => Math.max(1, Math.ceil((to - from) * fps - ROUNDING));

/** Brings some lines of `shown` up to date, and returns the box of what changed. */
function update(
  shown: Uint16Array,
  window: Uint8Array,
  lines: readonly number[],
  palette: Uint16Array,
): Box | undefined {
  let [left, top, right, bottom] = [WIDTH, HEIGHT, -1, -1];
  for (const y of lines) {
    for (let x = 0, at = y * WIDTH; x < WIDTH; x++, at++) {
      const color = palette[window[at]];
      if (color === shown[at]) continue;
      shown[at] = color;
      left = Math.min(left, x);
      right = Math.max(right, x);
      top = Math.min(top, y);
      bottom = y;
    }
  }
  return right < 0 ? undefined : { x: left, y: top, width: right - left + 1, height: bottom - top + 1 };
}

function crop(window: Uint8Array, { x, y, width, height }: Box): Uint8Array {
  const part = new Uint8Array(width * height);
  for (let line = 0; line < height; line++) {
    const start = (y + line) * WIDTH + x;
    part.set(window.subarray(start, start + width), line * width);
  }
  return part;
}

/** A whole first frame, and a patch for each later one that differs. The last frame shows the end of the span. */
export function* film(stream: Uint8Array, span: Span): Generator<Patch> {
  const player = new Player(stream);
  const { screen } = player;
  const window = new Uint8Array(WIDTH * HEIGHT);
  const shown = new Uint16Array(WIDTH * HEIGHT);
  const frames = frameCount(span);
  for (let frame = 0; frame < frames; frame++) {
    const startSeconds = frame / span.fps;
    const drew = player.playThrough(frame === frames - 1 ? packetAt(span.to) - 1 : packetAt(span.from + startSeconds));
    if (!drew && frame > 0) continue;
    const changed = update(shown, window, screen.refresh(window), screen.palette);
    const box = frame === 0 ? WINDOW : changed;
    if (box) yield { ...box, startSeconds, indices: crop(window, box), palette: [...screen.palette] };
  }
}
