// One channel of one FLAC block: a linear predictor, and Rice codes for what it misses.
import { type Predictor, predictorsOf } from '../../../audio/samples/prediction.ts';
import { best, clamp } from '../../../dsp/statistics.ts';
import type { BitWriter } from './bit-writer.ts';

const KIND = { constant: 0, verbatim: 1, predicted: 32 } as const;
const MAX_ORDER = 12;
const WEIGHT_BITS = 15;
const MAX_SHIFT = 15;
const MAX_PARTITION_ORDER = 4;
const MAX_RESIDUAL = 2 ** 28;

/** Larger Rice parameters need the form with five bits for each. */
const MAX_SHORT_PARAMETER = 14;

interface Model {
  readonly weights: Int32Array;
  readonly shift: number;
}

interface Partition {
  readonly values: Uint32Array;
  readonly parameter: number;
  /** No fewer than it will take. */
  readonly bits: number;
}

function autocorrelation(samples: Int32Array): number[] {
  const { length } = samples;
  const windowed = new Float64Array(length);
  for (let at = 0; at < length; at++) windowed[at] = samples[at] * (1 - ((2 * at + 1) / length - 1) ** 2) ** 2;
  return Array.from({ length: MAX_ORDER + 1 }, (_, lag) => {
    let sum = 0;
    for (let at = lag; at < length; at++) sum += windowed[at] * windowed[at - lag];
    return sum;
  });
}

/** The order that promises the fewest bits, with its weights rounded so that their errors cancel. */
function modelOf(samples: Int32Array, depth: number): Model {
  const cost = ({ weights, error }: Predictor): number =>
    (samples.length / 2) * Math.log2(Math.max(error, 1)) + weights.length * (WEIGHT_BITS + depth);
  const { weights } = best(predictorsOf(autocorrelation(samples)), (predictor) => -cost(predictor));
  const limit = 2 ** (WEIGHT_BITS - 1) - 1;
  const shift = clamp(Math.floor(Math.log2(limit / Math.max(...weights.map(Math.abs)))), 0, MAX_SHIFT);
  let owed = 0;
  const rounded = weights.map((weight) => {
    owed += weight * 2 ** shift;
    const whole = clamp(Math.round(owed), -limit, limit);
    owed -= whole;
    return whole;
  });
  return { weights: Int32Array.from(rounded), shift };
}

/** What the model misses, with the sign folded into the lowest bit; or nothing, where it misses wildly. */
function residualOf(samples: Int32Array, { weights, shift }: Model): Uint32Array | undefined {
  const residual = new Uint32Array(samples.length);
  const scale = 2 ** -shift;
  const factors = Float64Array.from(weights);
  for (let at = factors.length; at < samples.length; at++) {
    let sum = 0;
    for (let lag = 0; lag < factors.length; lag++) sum += factors[lag] * samples[at - 1 - lag];
    const missed = samples[at] - Math.floor(sum * scale);
    if (Math.abs(missed) > MAX_RESIDUAL) return undefined;
    residual[at] = (missed << 1) ^ (missed >> 31);
  }
  return residual;
}

function partitionsOf(residual: Uint32Array, order: number): Partition[] {
  let count = 2 ** MAX_PARTITION_ORDER;
  while (residual.length % count > 0 || residual.length / count <= order) count /= 2;
  const size = residual.length / count;
  return Array.from({ length: count }, (_, index) => {
    const values = residual.subarray(index === 0 ? order : index * size, (index + 1) * size);
    let sum = 0;
    for (let at = 0; at < values.length; at++) sum += values[at];
    const parameter = Math.max(0, Math.floor(Math.log2(sum / values.length)));
    return { values, parameter, bits: 5 + values.length * (parameter + 1) + sum / 2 ** parameter };
  });
}

function writePredicted(
  out: BitWriter,
  samples: Int32Array,
  depth: number,
  model: Model,
  partitions: Partition[],
): void {
  const order = model.weights.length;
  out.write((KIND.predicted + order - 1) << 1, 8);
  for (const sample of samples.subarray(0, order)) out.write(sample, depth);
  out.write(WEIGHT_BITS - 1, 4);
  out.write(model.shift, 5);
  for (const weight of model.weights) out.write(weight, WEIGHT_BITS);
  const long = partitions.some(({ parameter }) => parameter > MAX_SHORT_PARAMETER);
  out.write(+long, 2);
  out.write(Math.log2(partitions.length), 4);
  for (const { values, parameter } of partitions) {
    out.write(parameter, long ? 5 : 4);
    for (let at = 0; at < values.length; at++) out.writeRice(values[at], parameter);
  }
}

/** Never takes more than a byte beyond the samples' own `depth` bits each. */
export function writeSubframe(out: BitWriter, samples: Int32Array, depth: number): void {
  if (samples.every((sample) => sample === samples[0])) {
    out.write(KIND.constant << 1, 8);
    out.write(samples[0], depth);
    return;
  }
  const model = samples.length > MAX_ORDER ? modelOf(samples, depth) : undefined;
  const residual = model && residualOf(samples, model);
  if (model && residual) {
    const partitions = partitionsOf(residual, model.weights.length);
    const bits = partitions.reduce((sum, part) => sum + part.bits, 15 + model.weights.length * (depth + WEIGHT_BITS));
    if (bits < samples.length * depth) {
      writePredicted(out, samples, depth, model, partitions);
      return;
    }
  }
  out.write(KIND.verbatim << 1, 8);
  for (const sample of samples) out.write(sample, depth);
}
