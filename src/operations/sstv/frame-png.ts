import type { Static } from 'typebox';
import type { Context } from '../../core/context.ts';
import { encodePng } from '../../media/picture/encode.ts';
import { rowHeight } from '../../sstv/mode.ts';
import { modeById } from '../../sstv/modes.ts';
import type { ASPECT } from './options.ts';

/** A PNG of a whole RGB frame of a mode, sent or received. */
export function framePng(
  rgb: Uint8Array,
  modeId: string,
  aspect: Static<typeof ASPECT>,
  context: Context,
): Promise<Uint8Array> {
  const mode = modeById(modeId);
  const { width, height } = mode;
  const down = aspect === 'display' ? rowHeight(mode) : 1;
  return context.run(encodePng, { rgb, width, height, across: 1, down });
}
