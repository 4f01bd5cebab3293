import { threadKernel } from './kernel.ts';

interface DenoiseKernel {
  shrinkStrip(
    out: number,
    plane: number,
    stride: number,
    count: number,
    bases: number,
    floors: number,
    scratch: number,
  ): void;
}

export const BLOCK = 8;
/** Blocks overlap by half. */
const HOP = BLOCK / 2;

/** A coefficient with this many times the power of the noise is halved. */
const CAUTION = 4;

/** The orthonormal cosine transform's weight for pixel `x` in coefficient `order`. */
export const cosineBasis = (order: number, x: number): number =>
  Math.sqrt((order === 0 ? 1 : 2) / BLOCK) * Math.cos((Math.PI * order * (x + 0.5)) / BLOCK);

/** Fades a block out at its edges. Overlapping blocks sum to 1. */
const fadedBasis = (order: number, x: number): number =>
  cosineBasis(order, x) * Math.sin((Math.PI * (x + 0.5)) / BLOCK) ** 2;

const matrixOf = (entry: (row: number, column: number) => number): number[] =>
  Array.from({ length: BLOCK * BLOCK }, (_, at) => entry(Math.floor(at / BLOCK), at % BLOCK));

const BASES = Float32Array.from([
  ...matrixOf(cosineBasis),
  ...matrixOf((x, order) => cosineBasis(order, x)),
  ...matrixOf((y, order) => fadedBasis(order, y)),
  ...matrixOf(fadedBasis),
]);

/**
 * Removes, in place, the detail of a plane that is weaker than its noise. The noise must be unrelated from row to
 * row. `noise` gives for each row its variance in each of the 8 horizontal coefficients. `width` is a multiple of 4.
 */
export function denoise(plane: Float32Array, width: number, noise: readonly ArrayLike<number>[]): void {
  const kernel = threadKernel();
  const height = noise.length;
  const stride = width + 2 * HOP;
  const paddedHeight = (Math.ceil(height / HOP) + 2) * HOP;
  const sourceRow = (paddedRow: number): number => Math.min(height - 1, Math.max(0, paddedRow - HOP));
  kernel.scoped(() => {
    const size = stride * paddedHeight;
    const [inputAt, outputAt] = [kernel.alloc(size * 4), kernel.alloc(size * 4)];
    const [bases, floorsAt, scratch] = [
      kernel.put(BASES),
      kernel.alloc(BLOCK * 4),
      kernel.alloc(2 * BLOCK * BLOCK * 4),
    ];
    const [input, output] = [kernel.f32(inputAt, size), kernel.f32(outputAt, size).fill(0)];
    const floors = kernel.f32(floorsAt, BLOCK);

    for (let row = 0; row < paddedHeight; row++) {
      const pixels = plane.subarray(sourceRow(row) * width, (sourceRow(row) + 1) * width);
      input.set(pixels, row * stride + HOP);
      for (let x = 0; x < HOP; x++) {
        input[row * stride + HOP - 1 - x] = pixels[x];
        input[row * stride + HOP + width + x] = pixels[width - 1 - x];
      }
    }
    for (let top = 0; top + BLOCK <= paddedHeight; top += HOP) {
      floors.fill(0);
      for (let row = top; row < top + BLOCK; row++) {
        for (let order = 0; order < BLOCK; order++) floors[order] += (CAUTION / BLOCK) * noise[sourceRow(row)][order];
      }
      const at = top * stride * 4;
      kernel
        .functions<DenoiseKernel>()
        .shrinkStrip(outputAt + at, inputAt + at, stride * 4, width / HOP + 1, bases, floorsAt, scratch);
    }
    for (let row = 0; row < height; row++) {
      const at = (row + HOP) * stride + HOP;
      plane.set(output.subarray(at, at + width), row * width);
    }
  });
}
