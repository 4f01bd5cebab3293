import { rgbOf } from '../../core/color.ts';
import type { Context } from '../../core/context.ts';
import { locate } from '../../core/problem.ts';
import { gainOf, type Score } from '../../dsp/score.ts';
import { fitPicture } from '../../media/picture/fit.ts';
import type { Pixels } from '../../media/picture/pixels.ts';
import { rowHeight } from '../../sstv/mode.ts';
import { modeById } from '../../sstv/modes.ts';
import { type Drawing, draw } from './layers.ts';
import type { SstvOptions } from './options.ts';
import { scoreFrame } from './score-task.ts';

/** A picture file, and what goes over it. */
export interface Artwork {
  readonly file: Uint8Array;
  /** Where a document names the file. */
  readonly pointer?: string;
  readonly drawing: Drawing;
  readonly font: Uint8Array | undefined;
}

/** The RGB frame that would be sent. */
export async function frameOf(artwork: Artwork, options: SstvOptions, context: Context): Promise<Pixels> {
  const { file, pointer, drawing, font } = artwork;
  const { fit, focus, kernel } = options;
  const mode = modeById(options.mode);
  const frame = {
    width: mode.width,
    height: mode.height,
    rowHeight: rowHeight(mode),
    fit,
    focus,
    kernel,
    background: rgbOf(options.background),
  };
  if (options.vars && !options.layers) {
    const detail = '"vars" fills in the text of "layers", and there are none. A caption is drawn as it is typed.';
    context.warnings.add({ code: 'unused-vars', detail });
  }
  const fitted = await fitPicture(file, frame, context).catch((error: unknown) => {
    throw pointer ? locate(error, pointer) : error;
  });
  return draw(fitted, drawing, { rowHeight: frame.rowHeight, font }, context);
}

/** The whole transmission. `level` is its peak in dBFS. */
export async function scoreOf(
  artwork: Artwork,
  options: SstvOptions & { readonly level: number },
  context: Context,
): Promise<Score> {
  const { data } = await frameOf(artwork, options, context);
  const { mode, range, vox, fskId, cwId, cwWpm, cwHz, riseMs, fallMs } = options;
  const signal = { mode, range, vox, fskId, cwId, cwWpm, cwHz, riseMs, fallMs };
  const score = await context.run(scoreFrame, { ...signal, rgb: data, gain: gainOf(options.level) });
  context.hold(score.levels.byteLength + score.segments.byteLength, 'The transmission');
  return score;
}
