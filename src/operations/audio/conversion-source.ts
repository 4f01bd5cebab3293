import { type Recording, recordingSignal } from '../../audio/files/recording.ts';
import type { Matrix } from '../../audio/mix/matrix.ts';
import { mixPlanes, rematrixSignal } from '../../audio/mix/rematrix.ts';
import { planFor } from '../../audio/resample/plan.ts';
import { Fraction } from '../../audio/resample/ratio.ts';
import { eachPiece, type Resampling } from '../../audio/resample/resample.ts';
import { type Quantizing, quantize } from '../../audio/samples/quantize.ts';
import { type Samples, samplesAt } from '../../audio/samples/samples.ts';
import { threadKernel } from '../../dsp/kernel.ts';
import { source } from '../../pipeline/sound/sound.ts';

export interface Conversion {
  readonly recording: Recording;
  readonly matrix: Matrix;
  readonly resampling: Resampling;
  /** Whether samples pass between the stages as doubles. */
  readonly doubles: boolean;
  readonly quantizing?: Quantizing;
}

/** Resamples on whichever side of the mix has fewer channels. The frames are left in the kernel. */
function convertedFrames(
  { recording, matrix, resampling, doubles }: Conversion,
  from: number,
  frames: number,
): Samples {
  const kernel = threadKernel();
  const type = doubles ? Float64Array : Float32Array;
  const frameBytes = matrix.length * type.BYTES_PER_ELEMENT;
  const mixesLast = matrix.length > recording.channels;
  const input = mixesLast ? recordingSignal(recording) : rematrixSignal(recordingSignal(recording), matrix, type);
  const plan = planFor(Fraction.of(resampling.ratio), resampling, type);
  return kernel.scoped(() => {
    const out = kernel.alloc(frames * frameBytes);
    eachPiece(plan, input, { first: from, end: from + frames }, (resampled, piece) => {
      const planes = resampled.as(type, piece);
      const mixed = mixesLast ? mixPlanes(planes, piece, matrix) : planes;
      mixed.interleaveAt(out + (piece.first - from) * frameBytes, piece);
    });
    return samplesAt(kernel, type, out, frames * matrix.length);
  });
}

/** The cursor holds the noise shaper's errors. Without noise shaping, reads may come in any order. */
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
