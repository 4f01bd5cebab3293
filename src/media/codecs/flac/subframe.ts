// One channel of one FLAC block: a linear predictor, and Rice codes for what it misses.

import { type Predictor, predictorsOf } from '../../../audio/samples/prediction.ts';
import { threadKernel } from '../../../dsp/kernel.ts';
import { best, clamp } from '../../../dsp/statistics.ts';
import type { BitWriter } from './bit-writer.ts';

const KIND = { constant: 0, verbatim: 1, predicted: 32 } as const;
const MAX_ORDER = 12;
const WEIGHT_BITS = 15;
const MAX_SHIFT = 15;
const MAX_PARTITION_ORDER = 4;
/** A residual with one of these bits has missed wildly. */
const WILD_BITS = 0b111 << 29;
/** The kernel reads and writes so many values past a block's end. */
const MARGIN = 32;

/** Larger Rice parameters need the form with five bits for each. */
const MAX_SHORT_PARAMETER = 14;

interface FlacKernel {
  widenAndWindow(plain: number, windowed: number, samples: number, count: number): void;
  correlateFour(out: number, values: number, count: number, lag: number): void;
  predictionResidual(out: number, samples: number, count: number, weights: number, order: number): void;
  sumOfResidual(values: number, count: number, wild: number): number;
}

interface Model {
  readonly weights: Int32Array;
  readonly shift: number;
}

interface Partition {
  /** An address in the kernel. */
  readonly values: number;
  readonly count: number;
  readonly parameter: number;
  /** No fewer than it will take. */
  readonly bits: number;
}

function autocorrelation(windowed: number, length: number): number[] {
  const kernel = threadKernel();
  const out = kernel.alloc(8 * MARGIN);
  kernel.u8(windowed + 8 * length, 8 * MARGIN).fill(0);
  for (let lag = 0; lag <= MAX_ORDER; lag += 4)
    kernel.functions<FlacKernel>().correlateFour(out + 8 * lag, windowed, length, lag);
  return [...new Float64Array(kernel.buffer, out, MAX_ORDER + 1)];
}

/** The order that promises the fewest bits, with its weights rounded so that their errors cancel. */
function modelOf(windowed: number, length: number, depth: number): Model {
  const cost = ({ weights, error }: Predictor): number =>
    (length / 2) * Math.log2(Math.max(error, 1)) + weights.length * (WEIGHT_BITS + depth);
  const { weights } = best(predictorsOf(autocorrelation(windowed, length)), (predictor) => -cost(predictor));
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

/** What the model misses; or nothing, where it misses wildly. */
function partitionsOf(plain: number, length: number, { weights, shift }: Model): Partition[] | undefined {
  const kernel = threadKernel();
  const { predictionResidual, sumOfResidual } = kernel.functions<FlacKernel>();
  const order = weights.length;
  const residual = kernel.alloc(4 * (length + MARGIN));
  predictionResidual(
    residual,
    plain,
    length,
    kernel.put(Float64Array.from(weights, (weight) => weight * 2 ** -shift)),
    order,
  );

  let parts = 2 ** MAX_PARTITION_ORDER;
  while (length % parts > 0 || length / parts <= order) parts /= 2;
  const partitions: Partition[] = [];
  for (let first = order, end = length / parts; first < length; first = end, end += length / parts) {
    const [values, count] = [residual + 4 * first, end - first];
    const sum = sumOfResidual(values, count, WILD_BITS);
    if (sum < 0) return undefined;
    const parameter = Math.max(0, Math.floor(Math.log2(sum / count)));
    partitions.push({ values, count, parameter, bits: 5 + count * (parameter + 1) + sum / 2 ** parameter });
  }
  return partitions;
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
  out.writeAll(samples.subarray(0, order), depth);
  out.write(WEIGHT_BITS - 1, 4);
  out.write(model.shift, 5);
  out.writeAll(model.weights, WEIGHT_BITS);
  const long = partitions.some(({ parameter }) => parameter > MAX_SHORT_PARAMETER);
  out.write(+long, 2);
  out.write(Math.log2(partitions.length), 4);
  for (const { values, count, parameter } of partitions) {
    out.write(parameter, long ? 5 : 4);
    out.writeRice(values, count, parameter);
  }
}

/** Writes nothing where that would save nothing. */
function tryPredicted(out: BitWriter, samples: Int32Array, depth: number): boolean {
  const kernel = threadKernel();
  const { length } = samples;
  const [plain, windowed] = [0, 1].map(() => kernel.alloc(8 * (length + MARGIN)));
  kernel.functions<FlacKernel>().widenAndWindow(plain, windowed, kernel.put(samples), length);
  const model = modelOf(windowed, length, depth);
  const partitions = partitionsOf(plain, length, model);
  const bits = partitions?.reduce((sum, part) => sum + part.bits, 15 + model.weights.length * (depth + WEIGHT_BITS));
  if (!partitions || (bits ?? 0) >= length * depth) return false;
  writePredicted(out, samples, depth, model, partitions);
  return true;
}

/** Never takes more than a byte beyond the samples' own `depth` bits each. */
export function writeSubframe(out: BitWriter, samples: Int32Array, depth: number): void {
  if (samples.every((sample) => sample === samples[0])) {
    out.write(KIND.constant << 1, 8);
    out.write(samples[0], depth);
    return;
  }
  if (samples.length > MAX_ORDER && threadKernel().scoped(() => tryPredicted(out, samples, depth))) return;
  out.write(KIND.verbatim << 1, 8);
  out.writeAll(samples, depth);
}
