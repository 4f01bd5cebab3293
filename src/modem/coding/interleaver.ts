// Four passes, in each of which every even byte exchanges some of its bits with an odd byte. A pass undoes itself.
import type { Soft } from './bits.ts';

const PASSES = [
  { widen: 0, mask: 0xff },
  { widen: 2, mask: 0x0f },
  { widen: 4, mask: 0x55 },
  { widen: 8, mask: 0x33 },
] as const;

/** For each even byte, which of the odd bytes is its partner: the columns of a grid, read from a third of the way in. */
export function partners(length: number, widen: number): Int32Array {
  const pairs = length >> 1;
  const rows = 1 + Math.floor(Math.sqrt(length));
  const width = 1 + Math.floor(length / rows) + widen;
  const first = Math.floor(length / 3);
  const list = new Int32Array(pairs);
  for (let rank = 0, listed = 0; listed < pairs; rank++) {
    for (let pair = rank === 0 ? first : (first + rank) % width; pair < pairs && listed < pairs; pair += width) {
      list[listed++] = pair;
    }
  }
  return list;
}

/** In place. */
export function interleave(bytes: Uint8Array): Uint8Array {
  for (const { widen, mask } of PASSES) {
    const list = partners(bytes.length, widen);
    for (let pair = 0; pair < list.length; pair++) {
      const odd = 2 * list[pair] + 1;
      const difference = (bytes[2 * pair] ^ bytes[odd]) & mask;
      bytes[2 * pair] ^= difference;
      bytes[odd] ^= difference;
    }
  }
  return bytes;
}

/** A byte's eight soft values are moved as two words. */
const SOFT_PASSES = PASSES.toReversed().map(({ widen, mask }) => ({
  widen,
  masks: new Int32Array(Int8Array.from({ length: 8 }, (_, bit) => -((mask >> (7 - bit)) & 1)).buffer),
}));

/** Gives a copy. */
export function deinterleave(soft: Soft): Soft {
  const copy = soft.slice();
  const words = new Int32Array(copy.buffer);
  for (const { widen, masks } of SOFT_PASSES) {
    const list = partners(soft.length / 8, widen);
    for (let half = 0; half < 2; half++) {
      const mask = masks[half];
      for (let pair = 0, even = half; mask !== 0 && pair < list.length; pair++, even += 4) {
        const odd = 4 * list[pair] + 2 + half;
        const difference = (words[even] ^ words[odd]) & mask;
        words[even] ^= difference;
        words[odd] ^= difference;
      }
    }
  }
  return copy;
}
