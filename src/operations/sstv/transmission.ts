import { rgbOf } from '../../core/color.ts';
import type { Context } from '../../core/context.ts';
import { gainOf, type Score } from '../../dsp/score.ts';
import { drawCaption } from '../../media/picture/caption.ts';
import { fitPicture } from '../../media/picture/fit.ts';
import type { Pixels } from '../../media/picture/pixels.ts';
import { rowHeight } from '../../sstv/mode.ts';
import { modeById } from '../../sstv/modes.ts';
import type { SstvOptions } from './options.ts';
import { scoreFrame } from './score-task.ts';

/** The RGB frame that would be sent for a picture file. */
export async function frameOf(file: Uint8Array, options: SstvOptions, context: Context): Promise<Pixels> {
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
  const fitted = await fitPicture(file, frame, context);
  if (!caption?.trim()) return fitted;
  return context.run(drawCaption, {
    frame: fitted,
    text: caption,
    position: options.captionPosition,
    rowHeight: frame.rowHeight,
  });
}

/** The whole transmission of a picture file. `level` is its peak in dBFS. */
export async function scoreOf(
  file: Uint8Array,
  options: SstvOptions & { readonly level: number },
  context: Context,
): Promise<Score> {
  const { data } = await frameOf(file, options, context);
  return context.run(scoreFrame, { ...options, rgb: data, gain: gainOf(options.level) });
}
