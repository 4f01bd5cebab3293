import { task } from '../../core/task.ts';
import type { Keying, Score } from '../../dsp/score.ts';
import { type ColorRange, MATRICES } from '../../sstv/color.ts';
import { type Extras, scoreTransmission } from '../../sstv/encoder.ts';
import { modeById } from '../../sstv/modes.ts';

export interface Transmission extends Extras, Keying {
  readonly mode: string;
  readonly range: ColorRange;
  readonly rgb: Uint8Array;
}

export const scoreFrame = task(
  import.meta.url,
  'scoreFrame',
  (sent: Transmission): Score => scoreTransmission(modeById(sent.mode), sent.rgb, MATRICES[sent.range], sent, sent),
);
