import { rgbOf } from '../../core/color.ts';
import type { Context } from '../../core/context.ts';
import { Gate } from '../../core/gate.ts';
import { gainOf, type Score } from '../../dsp/score.ts';
import { drawCaption } from '../../media/picture/caption.ts';
import { fitPicture } from '../../media/picture/fit.ts';
import { openPicture, type Picture } from '../../media/picture/open.ts';
import type { Pixels } from '../../media/picture/pixels.ts';
import { rowHeight } from '../../sstv/mode.ts';
import { modeById } from '../../sstv/modes.ts';
import type { SstvOptions } from './options.ts';
import { scoreFrame } from './score-task.ts';

/** Frames are twice the size of scores. In a burst of requests they would pile up, waiting for a worker. */
const framesHeld = new Gate(4);

async function frameFrom(picture: Picture, options: SstvOptions, context: Context): Promise<Pixels> {
  const { fit, kernel, caption } = options;
  const mode = modeById(options.mode);
  const frame = {
    width: mode.width,
    height: mode.height,
    rowHeight: rowHeight(mode),
    fit,
    kernel,
    background: rgbOf(options.background),
  };
  const fitted = await fitPicture(picture, frame, context).finally(picture.release);
  if (!caption?.trim()) return fitted;
  return context.run(drawCaption, {
    frame: fitted,
    text: caption,
    position: options.captionPosition,
    rowHeight: frame.rowHeight,
  });
}

/** The RGB frame that would be sent for a picture file. */
export const frameOf = async (file: Uint8Array, options: SstvOptions, context: Context): Promise<Pixels> =>
  frameFrom(await openPicture(file, context), options, context);

/** The whole transmission of a picture file. `level` is its peak in dBFS. */
export async function scoreOf(
  file: Uint8Array,
  options: SstvOptions & { readonly level: number },
  context: Context,
): Promise<Score> {
  const picture = await openPicture(file, context);
  const work = async (): Promise<Score> => {
    const { data } = await frameFrom(picture, options, context);
    return context.run(scoreFrame, { ...options, rgb: data, gain: gainOf(options.level) });
  };
  // A costly SVG waits in a line of its own, and must not hold up this one.
  return picture.costlySvg ? work() : framesHeld.pass(work, context.signal);
}
