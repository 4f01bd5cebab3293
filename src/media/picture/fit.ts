import type { Context } from '../../core/context.ts';
import { jobTooLong } from '../../core/limits.ts';
import { messageOf } from '../../core/problem.ts';
import { drawApart } from './draw-apart.ts';
import type { Picture } from './open.ts';
import { damagedPicture, type Pixels, type Size } from './pixels.ts';
import { type Frame, framed } from './scale.ts';
import { withSharp } from './with-sharp.ts';

export { FITS, type Frame, KERNELS } from './scale.ts';

/** The most that sharp accepts. Zero turns its timeout off. */
const LONGEST_TIMEOUT_SECONDS = 3600;

/** libvips keeps whole rows while it scales, which matters once they are millions of pixels long. */
const scalingBytes = ({ width, height }: Size): number => width * Math.min(1024, 50 * (height + 1));

function decode(picture: Picture, frame: Frame, context: Context): Promise<Uint8Array> {
  const { width, height, costlySvg } = picture;
  if (costlySvg) return drawApart({ svg: costlySvg, size: { width, height }, frame }, context);
  const seconds = context.maxJobSeconds > LONGEST_TIMEOUT_SECONDS ? 0 : Math.ceil(context.maxJobSeconds);
  return withSharp(() => framed(picture, frame).timeout({ seconds }).toBuffer(), context);
}

/** Decodes a picture into a frame. */
export async function fitPicture(picture: Picture, frame: Frame, context: Context): Promise<Pixels> {
  const { width, height, background } = frame;
  const release = context.hold(picture.decodeBytes + scalingBytes(picture), 'The decoded picture');
  try {
    return { width, height, channels: background ? 3 : 4, data: await decode(picture, frame, context) };
  } catch (error) {
    context.signal.throwIfAborted();
    throw /timeout/.test(messageOf(error)) ? jobTooLong(context.maxJobSeconds) : damagedPicture(picture.format, error);
  } finally {
    release();
  }
}
