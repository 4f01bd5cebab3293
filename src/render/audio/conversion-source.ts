import type { Matrix } from '../../audio/matrix.ts';
import { type Quantizing, quantize } from '../../audio/quantize.ts';
import { type Recording, recordingSignal } from '../../audio/recording.ts';
import { rematrixSignal } from '../../audio/rematrix.ts';
import { type Resampling, resampleSignal } from '../../audio/resample/resample.ts';
import type { Signal } from '../../audio/samples.ts';
import { source } from '../sound/sound.ts';

export interface Conversion {
  readonly recording: Recording;
  readonly matrix: Matrix;
  readonly resampling: Resampling;
  /** Whether samples pass between the stages as doubles. */
  readonly doubles: boolean;
  readonly quantizing?: Quantizing;
}

/** Resamples on whichever side of the mix has fewer channels. */
function convertedSignal({ recording, matrix, resampling, doubles }: Conversion): Signal {
  const type = doubles ? Float64Array : Float32Array;
  const input = recordingSignal(recording, type);
  return matrix.length > recording.channels
    ? rematrixSignal(resampleSignal(input, resampling, type), matrix)
    : resampleSignal(rematrixSignal(input, matrix), resampling, type);
}

/** The cursor holds the noise shaper's errors. */
export const conversionSource = source<Conversion, Float64Array>(
  import.meta.url,
  'conversionSource',
  ({ spec, cursor, from, frames }) => {
    const samples = convertedSignal(spec).read(from, frames);
    if (!spec.quantizing) return { samples };
    const { errors, ...block } = quantize(samples, from, spec.quantizing, cursor);
    return { ...block, cursor: errors };
  },
);
