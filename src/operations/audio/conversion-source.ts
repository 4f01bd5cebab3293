import { type Recording, recordingSignal } from '../../audio/files/recording.ts';
import type { Matrix } from '../../audio/mix/matrix.ts';
import { rematrixSignal } from '../../audio/mix/rematrix.ts';
import { type Resampling, resampleSignal } from '../../audio/resample/resample.ts';
import { type Quantizing, quantize } from '../../audio/samples/quantize.ts';
import { type Samples, type Signal, signalOf, wholeOf } from '../../audio/samples/samples.ts';
import { source } from '../../pipeline/sound/sound.ts';

export interface Conversion {
  readonly recording: Recording;
  readonly matrix: Matrix;
  readonly resampling: Resampling;
  /** Whether samples pass between the stages as doubles. */
  readonly doubles: boolean;
  readonly quantizing?: Quantizing;
}

/** Resamples on whichever side of the mix has fewer channels. */
function convertedFrames(
  { recording, matrix, resampling, doubles }: Conversion,
  from: number,
  frames: number,
): Samples {
  const type = doubles ? Float64Array : Float32Array;
  const mixed = (signal: Signal): Signal => rematrixSignal(signal, matrix, type);
  const input = recordingSignal(recording, type);
  if (matrix.length <= input.channels) return resampleSignal(mixed(input), resampling, type).read(from, frames);
  return wholeOf(mixed(signalOf(resampleSignal(input, resampling, type).read(from, frames), input.channels)));
}

/** The cursor holds the noise shaper's errors. */
export const conversionSource = source<Conversion, Float64Array>(
  import.meta.url,
  'conversionSource',
  ({ spec, cursor, from, frames }) => {
    const samples = convertedFrames(spec, from, frames);
    if (!spec.quantizing) return { samples };
    const { errors, ...block } = quantize(samples, from, spec.quantizing, cursor);
    return { ...block, cursor: errors };
  },
);
