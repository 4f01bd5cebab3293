import type { Iq } from './iq.ts';
import { putIq } from './iq-memory.ts';
import { threadKernel } from './kernel.ts';

interface DemapKernel {
  demapPoints(
    re: number,
    im: number,
    weights: number,
    count: number,
    table: number,
    bits: number,
    distances: number,
    soft: number,
    stride: number,
    values: number,
  ): void;
}

/**
 * Points as (re, im) pairs, by their number. One table covers the plane. Two are a grid: the first gives the real
 * levels and the high bits, the second the imaginary levels, and both list their levels as real points.
 */
export type PointTables = readonly Float32Array[];

export const bitsOf = (table: Float32Array): number => Math.log2(table.length / 2);

/**
 * The number of the point nearest to each symbol, and each bit's margin of squared distance times the symbol's weight.
 * The numbers lie in the thread's kernel, so use them before anything else runs there.
 */
export function demap(
  symbols: Iq,
  weights: Float32Array,
  tables: PointTables,
): { values: Int32Array; soft: Int8Array } {
  const kernel = threadKernel();
  const { demapPoints } = kernel.functions<DemapKernel>();
  const count = symbols.re.length;
  const stride = tables.reduce((sum, table) => sum + bitsOf(table), 0);
  return kernel.scoped(() => {
    const { re, im } = putIq(kernel, symbols);
    const weighed = kernel.put(weights);
    const soft = kernel.alloc((count + 3) * stride);
    const [values, zeros] = [kernel.alloc(4 * count), kernel.alloc(4 * count)];
    kernel.u8(values, zeros + 4 * count - values).fill(0);
    const pass = (table: Float32Array, x: number, y: number, firstBit: number): void =>
      demapPoints(
        x,
        y,
        weighed,
        count,
        kernel.put(table),
        bitsOf(table),
        kernel.alloc(8 * table.length),
        soft + firstBit,
        stride,
        values,
      );
    pass(tables[0], re, tables[1] ? zeros : im, 0);
    if (tables[1]) pass(tables[1], im, zeros, bitsOf(tables[0]));
    return {
      values: new Int32Array(kernel.buffer, values, count),
      soft: new Int8Array(kernel.buffer, soft, count * stride).slice(),
    };
  });
}
