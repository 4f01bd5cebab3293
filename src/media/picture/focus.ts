// Which part of a picture `cover` keeps.
import type { Sharp } from 'sharp';
import type { Focus } from '../../core/focus.ts';
import type { Size } from './pixels.ts';
import { sharp } from './sharp.ts';

/** On each axis, the share of what is cut off that lies before what is kept. */
export interface Anchor {
  readonly x: number;
  readonly y: number;
}

export const ANCHORS: Readonly<Record<Exclude<Focus, 'auto'>, Anchor>> = {
  center: { x: 0.5, y: 0.5 },
  top: { x: 0.5, y: 0 },
  bottom: { x: 0.5, y: 1 },
  left: { x: 0, y: 0.5 },
  right: { x: 1, y: 0.5 },
};

/** libvips looks at 32 cells each way, whatever the picture's size and shape. */
const THUMBNAIL_PX = 256;
const BEHIND = { r: 128, g: 128, b: 128 };

/** Keeps the part that is richest in edges, skin and strong colour. `kept` is in shares of the picture's size. */
export async function findAnchor(picture: Sharp, kept: Size): Promise<Anchor> {
  const [width, height] = [kept.width, kept.height].map((share) => Math.max(1, Math.round(share * THUMBNAIL_PX)));
  if (width === THUMBNAIL_PX && height === THUMBNAIL_PX) return ANCHORS.center;
  const { data, info: raw } = await picture
    .resize(THUMBNAIL_PX, THUMBNAIL_PX, { fit: 'fill' })
    .flatten({ background: BEHIND })
    .raw()
    .toBuffer({ resolveWithObject: true });
  const { info } = await sharp(data, { raw: { width: raw.width, height: raw.height, channels: raw.channels } })
    .resize(width, height, { fit: 'cover', position: sharp.strategy.attention })
    .toBuffer({ resolveWithObject: true });
  // The offsets are those of the picture from the part, and so negative.
  const share = (length: number, offset = 0): number =>
    length < THUMBNAIL_PX ? -offset / (THUMBNAIL_PX - length) : 0.5;
  return { x: share(width, info.cropOffsetLeft), y: share(height, info.cropOffsetTop) };
}
