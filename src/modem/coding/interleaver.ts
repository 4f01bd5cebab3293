// Four passes, in each of which every even byte exchanges some of its bits with an odd byte. A pass undoes itself.
import { threadKernel } from '../../dsp/kernel.ts';
import type { Soft } from './bits.ts';

interface InterleaverKernel {
  exchangeCells(cells: number, pairs: number, width: number, first: number, wide: boolean, mask: bigint): void;
}

interface Pass {
  /** The columns that its grid has beyond those of a square. */
  readonly widen: number;
  readonly mask: bigint;
}

const PASSES: readonly Pass[] = [
  { widen: 0, mask: 0xffn },
  { widen: 2, mask: 0x0fn },
  { widen: 4, mask: 0x55n },
  { widen: 8, mask: 0x33n },
];

/** A byte's eight soft values move as one cell, in which each bit of the mask becomes a byte. */
const SOFT_PASSES = PASSES.toReversed().map(({ widen, mask }) => ({
  widen,
  mask: Buffer.from([7n, 6n, 5n, 4n, 3n, 2n, 1n, 0n].map((bit) => 255 * Number((mask >> bit) & 1n))).readBigInt64LE(),
}));

function exchange(cells: Uint8Array | Soft, cellBytes: 1 | 8, passes: readonly Pass[], into: Uint8Array): void {
  const kernel = threadKernel();
  const { exchangeCells } = kernel.functions<InterleaverKernel>();
  const count = cells.length / cellBytes;
  const columns = 1 + Math.floor(count / (1 + Math.floor(Math.sqrt(count))));
  kernel.scoped(() => {
    const address = kernel.put(cells);
    for (const { widen, mask } of passes)
      exchangeCells(address, count >> 1, columns + widen, Math.floor(count / 3), cellBytes === 8, mask);
    into.set(kernel.u8(address, cells.length));
  });
}

/** In place. */
export function interleave(bytes: Uint8Array): Uint8Array {
  exchange(bytes, 1, PASSES, bytes);
  return bytes;
}

/** Gives a copy. */
export function deinterleave(soft: Soft): Soft {
  const copy = new Int8Array(soft.length);
  exchange(soft, 8, SOFT_PASSES, new Uint8Array(copy.buffer));
  return copy;
}
