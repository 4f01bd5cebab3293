import { Problem } from '../../core/problem.ts';
import { type Recording, recordingSignal } from '../files/recording.ts';
import type { Quality } from '../resample/quality.ts';
import { isRatio } from '../resample/ratio.ts';
import { type ResampledSignal, resampleSignal } from '../resample/resample.ts';
import { statedLayout, usualLayout } from './layouts.ts';
import { mixMatrix, pickMatrix } from './matrix.ts';
import { rematrixSignal } from './rematrix.ts';

export interface MonoSettings {
  /** The recording's own by default. */
  readonly rate?: number;
  /** Takes this channel, instead of a mix of all. */
  readonly channel?: number;
  readonly quality?: Quality;
}

export type MonoSignal = ResampledSignal;

/** A recording as one channel at any rate. Making one costs nothing, so a source may do so for each read. */
export function monoSignal(
  recording: Recording,
  { rate = recording.rate, channel, quality }: MonoSettings = {},
): MonoSignal {
  const ratio = rate / recording.rate;
  if (!isRatio(ratio)) {
    const cause = `The recording's ${recording.rate} Hz is more than 256 times away from ${Math.round(rate)} Hz.`;
    throw new Problem(422, 'rate-too-far', `${cause} Convert it to a usual rate first.`);
  }
  const matrix =
    channel === undefined
      ? mixMatrix(statedLayout(recording), usualLayout(1))
      : pickMatrix(recording.channels, channel);
  return resampleSignal(rematrixSignal(recordingSignal(recording), matrix), { ratio, quality });
}
