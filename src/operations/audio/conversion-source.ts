import { type Recording, recordingSignal } from '../../audio/files/recording.ts';
import type { Matrix } from '../../audio/mix/matrix.ts';
import { mixPlanes, rematrixSignal } from '../../audio/mix/rematrix.ts';
import { type Plan, planFor } from '../../audio/resample/plan.ts';
import { Fraction } from '../../audio/resample/ratio.ts';
import { eachPiece, type Resampling } from '../../audio/resample/resample.ts';
import type { Span } from '../../audio/samples/planes.ts';
import { type Quantizing, quantize } from '../../audio/samples/quantize.ts';
import { type Samples, type SamplesType, samplesAt } from '../../audio/samples/samples.ts';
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

/** Frames that were made past the end of a read. */
interface Surplus {
  readonly from: number;
  readonly samples: Samples;
}

/** A read mostly ends inside a tile. The rest of that is kept, in case the next read on this thread goes on from there. */
const surpluses = new WeakMap<Conversion, Surplus>();

const MAX_SURPLUS_FRAMES = 16384;

/** Resamples on whichever side of the mix has fewer channels, and interleaves the frames at an address in the kernel. */
function convert({ recording, matrix }: Conversion, plan: Plan, type: SamplesType, span: Span, address: number): void {
  const frameBytes = matrix.length * type.BYTES_PER_ELEMENT;
  const mixesLast = matrix.length > recording.channels;
  const input = mixesLast ? recordingSignal(recording) : rematrixSignal(recordingSignal(recording), matrix, type);
  eachPiece(plan, input, span, (resampled, piece) => {
    const planes = resampled.as(type, piece);
    const mixed = mixesLast ? mixPlanes(planes, piece, matrix) : planes;
    mixed.interleaveAt(address + (piece.first - span.first) * frameBytes, piece);
  });
}

/** Makes at least so many frames, of which the first may be `ready`. They are left in the kernel. */
function makeFrames(conversion: Conversion, ready: Samples | undefined, from: number, frames: number): Samples {
  const { matrix, resampling, doubles } = conversion;
  const kernel = threadKernel();
  const type = doubles ? Float64Array : Float32Array;
  const plan = planFor(Fraction.of(resampling.ratio), resampling, type);
  const asked = from + frames;
  const end = Math.min(plan.tileOf?.(asked - 1).end ?? asked, asked + MAX_SURPLUS_FRAMES);
  const length = (end - from) * matrix.length;
  return kernel.scoped(() => {
    const out = kernel.alloc(length * type.BYTES_PER_ELEMENT);
    if (ready) samplesAt(kernel, type, out, length).set(ready);
    const first = from + (ready?.length ?? 0) / matrix.length;
    convert(conversion, plan, type, { first, end }, out + (ready?.byteLength ?? 0));
    return samplesAt(kernel, type, out, length);
  });
}

function convertedFrames(conversion: Conversion, from: number, frames: number): Samples {
  const length = frames * conversion.matrix.length;
  const surplus = surpluses.get(conversion);
  const ready = surplus?.from === from ? surplus.samples : undefined;
  const made = ready && ready.length >= length ? ready : makeFrames(conversion, ready, from, frames);
  surpluses.set(conversion, {
    from: from + frames,
    samples: made === ready ? made.subarray(length) : made.slice(length),
  });
  return made.subarray(0, length);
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
