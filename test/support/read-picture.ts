import { inlineContext } from '../../src/core/context.ts';
import { fitPicture, pictureSize } from '../../src/media/picture/fit.ts';

export const BLUE = { r: 0, g: 0, b: 255 };

/** A picture file at its own size, read on this thread. `codes` are those of its warnings. */
export async function readPicture(file, { background = BLUE, limits = {} } = {}) {
  const context = inlineContext(limits);
  const bytes = Buffer.from(file);
  const size = await pictureSize(bytes, context);
  const { data } = await fitPicture(bytes, { ...size, fit: 'fill', background }, context);
  const at = (x, y) => [...data.subarray((y * size.width + x) * 3, (y * size.width + x + 1) * 3)];
  const warnings = context.warnings.list();
  return { ...size, data: Buffer.from(data), at, warnings, codes: warnings.map(({ code }) => code) };
}

/** The largest difference between two colours' channels. */
export const apart = (a, b) => Math.max(...a.map((value, index) => Math.abs(value - b[index])));
