import { type Kernel, threadKernel } from './kernel.ts';
import { clamp, mean } from './statistics.ts';

interface DenoiseKernel {
  analyseStrip(blocks: number, sizes: number, plane: number, stride: number, count: number, bases: number): void;
  restoreStrip(out: number, stride: number, blocks: number, count: number, bases: number, floors: number): void;
  mendRow(out: number, row: number, doubts: number, above: number, below: number, width: number): void;
}

/** Pixels with what is known of their noise, which must be unrelated from row to row. */
export interface NoisyPlane {
  /** A multiple of 4. */
  readonly width: number;
  readonly values: Float32Array;
  /** For each pixel, from 0 where it is sound to 1 where it is lost. */
  readonly doubts: Float32Array;
  /** For each row, the variance expected in each of the BLOCK horizontal coefficients. */
  readonly noise: readonly (readonly number[])[];
}

export const BLOCK = 8;
/** Blocks overlap by half. */
const HOP = BLOCK / 2;

/** A coefficient with this many times the power of the noise is halved. */
const CAUTION = 8;
/** The noise that a strip shows is believed within these multiples of what was expected. Beyond them it is detail. */
const SURPRISE = { least: 0.8, most: 3 };
/** A photograph's own grain has up to this variance, and looks like noise. */
const GRAIN = 60;

/** Noise counts in full only where it is well above the grain, which would go with it. */
const pastGrain = (variance: number): number => variance ** 2 / (variance + GRAIN);

/** The orthonormal cosine transform's weight for pixel `x` in coefficient `order`. */
export const cosineBasis = (order: number, x: number): number =>
  Math.sqrt((order === 0 ? 1 : 2) / BLOCK) * Math.cos((Math.PI * order * (x + 0.5)) / BLOCK);

/** Fades a block out at its edges. Overlapping blocks sum to 1. */
const fadedBasis = (order: number, x: number): number =>
  cosineBasis(order, x) * Math.sin((Math.PI * (x + 0.5)) / BLOCK) ** 2;

const matrixOf = (entry: (row: number, column: number) => number): number[] =>
  Array.from({ length: BLOCK * BLOCK }, (_, at) => entry(Math.floor(at / BLOCK), at % BLOCK));

const FORWARD = Float32Array.from([...matrixOf(cosineBasis), ...matrixOf((x, order) => cosineBasis(order, x))]);
const BACKWARD = Float32Array.from([...matrixOf((y, order) => fadedBasis(order, y)), ...matrixOf(fadedBasis)]);

/** Copies the plane into the middle of a larger one, with its doubtful pixels mended and its edges continued. */
function mendAndPad(
  kernel: Kernel,
  { width, values, doubts, noise }: NoisyPlane,
  paddedAt: number,
  paddedHeight: number,
): void {
  const { mendRow } = kernel.functions<DenoiseKernel>();
  const stride = width + 2 * HOP;
  const [valuesAt, doubtsAt] = [kernel.put(values), kernel.put(doubts)];
  const padded = kernel.f32(paddedAt, stride * paddedHeight);
  const rowBytes = width * 4;
  for (let paddedRow = 0; paddedRow < paddedHeight; paddedRow++) {
    const row = clamp(paddedRow - HOP, 0, noise.length - 1);
    const [above, below] = [row > 0 ? -rowBytes : 0, row < noise.length - 1 ? rowBytes : 0];
    const left = paddedRow * stride + HOP;
    mendRow(paddedAt + left * 4, valuesAt + row * rowBytes, doubtsAt + row * rowBytes, above, below, width);
    for (let x = 0; x < HOP; x++) {
      padded[left - 1 - x] = padded[left + x];
      padded[left + width + x] = padded[left + width - 1 - x];
    }
  }
}

/** Removes, in place, the detail that is weaker than the noise, by shrinking the cosine transforms of small blocks. */
export function denoise(plane: NoisyPlane): void {
  const kernel = threadKernel();
  const { analyseStrip, restoreStrip } = kernel.functions<DenoiseKernel>();
  const { width, values, noise } = plane;
  const stride = width + 2 * HOP;
  const paddedHeight = (Math.ceil(noise.length / HOP) + 2) * HOP;
  const size = stride * paddedHeight;
  const count = width / HOP + 1;
  kernel.scoped(() => {
    const inputAt = kernel.alloc(size * 4);
    kernel.scoped(() => mendAndPad(kernel, plane, inputAt, paddedHeight));
    const [outputAt, blocks] = [kernel.alloc(size * 4), kernel.alloc((count + 1) * BLOCK * BLOCK * 4)];
    const [forward, backward, floorsAt] = [kernel.put(FORWARD), kernel.put(BACKWARD), kernel.alloc(BLOCK * 4)];
    const [output, floors] = [kernel.f32(outputAt, size).fill(0), kernel.f32(floorsAt, BLOCK)];

    for (let top = 0; top + BLOCK <= paddedHeight; top += HOP) {
      const at = top * stride * 4;
      const rows = noise.slice(Math.max(0, top - HOP), top + HOP);
      analyseStrip(blocks, floorsAt, inputAt + at, stride * 4, count, forward);
      for (let order = 0; order < BLOCK; order++) {
        // Pictures have little in their finest vertical terms, and noise has as much there as anywhere.
        const shown = (Math.PI / 2) * (floors[order] / (2 * count)) ** 2;
        const expected = mean(rows.map((row) => row[order]));
        const believed = clamp(shown, SURPRISE.least * pastGrain(expected), SURPRISE.most * expected);
        floors[order] = CAUTION * pastGrain(believed);
      }
      restoreStrip(outputAt + at, stride * 4, blocks, count, backward, floorsAt);
    }
    for (let row = 0; row < noise.length; row++) {
      const at = (row + HOP) * stride + HOP;
      values.set(output.subarray(at, at + width), row * width);
    }
  });
}
