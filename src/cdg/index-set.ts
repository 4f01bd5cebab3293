// XOR makes the 16 indices a vector space over GF(2). One tile packet draws two indices and each XOR packet can at
// most double them, so a tile costs as many packets as the smallest flat (affine subspace) around its indices has
// dimensions.
import { PALETTE_SIZE } from './color.ts';
import type { Tile } from './geometry.ts';

/** Bit n is set when index n belongs. */
export type IndexSet = number;

export const ALL_INDICES: IndexSet = 0xffff;

export const has = (set: IndexSet, index: number): boolean => ((set >> index) & 1) === 1;

export const lowestOf = (set: IndexSet): number => 31 - Math.clz32(set & -set);

export function membersOf(set: IndexSet): number[] {
  const members: number[] = [];
  for (let index = 0; index < PALETTE_SIZE; index++) if (has(set, index)) members.push(index);
  return members;
}

export function setOf(indices: ArrayLike<number>): IndexSet {
  let set = 0;
  for (let at = 0; at < indices.length; at++) set |= 1 << indices[at];
  return set;
}

export const indicesIn = (tiles: readonly Tile[]): IndexSet => tiles.reduce((set, tile) => set | setOf(tile), 0);

export function indicesWhere(test: (index: number) => boolean): IndexSet {
  let set = 0;
  for (let index = 0; index < PALETTE_SIZE; index++) if (test(index)) set |= 1 << index;
  return set;
}

/** For each bit of an index, the indices in which it is clear. */
const WITHOUT_BIT = [0x5555, 0x3333, 0x0f0f, 0x00ff];

/** Every member XORed with `by`. */
export function translate(set: IndexSet, by: number): IndexSet {
  let moved = set;
  for (let bit = 0; bit < 4; bit++) {
    const stride = by & (1 << bit);
    if (stride) moved = ((moved & WITHOUT_BIT[bit]) << stride) | ((moved >> stride) & WITHOUT_BIT[bit]);
  }
  return moved;
}

/** Directions that lead from the lowest member to all the others, as few as can. */
export function basisOf(set: IndexSet): number[] {
  const basis: number[] = [];
  const origin = lowestOf(set);
  for (let flat = set & -set; set & ~flat; ) {
    const direction = lowestOf(set & ~flat) ^ origin;
    flat |= translate(flat, direction);
    basis.push(direction);
  }
  return basis;
}

const costs = new Uint8Array(ALL_INDICES + 1);

/** The packets that draw a tile of these indices: 1 to 4. */
export function packetsFor(set: IndexSet): number {
  costs[set] ||= Math.max(1, basisOf(set).length);
  return costs[set];
}
