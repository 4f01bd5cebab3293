// Colours that share tiles should lie on small flats, so the order of the palette decides how many packets a picture
// takes. No way to find the best order is known; this swaps pairs while that helps, from several starts.
import { PALETTE_SIZE } from '../color.ts';
import type { Tile } from '../geometry.ts';
import { type IndexSet, membersOf, packetsFor, setOf } from '../index-set.ts';
import { repeatableRandom, shuffled } from './random.ts';

const STARTS = 10;

/** The sets of indices that tiles use, as they would be in some order of the palette. */
class Arrangement {
  /** For each place, the index that has moved there. */
  readonly origins = Array.from({ length: PALETTE_SIZE }, (_, index) => index);
  readonly #sets: Uint16Array;
  readonly #tileCounts: Uint32Array;

  constructor(tileCounts: ReadonlyMap<IndexSet, number>) {
    this.#sets = Uint16Array.from(tileCounts.keys());
    this.#tileCounts = Uint32Array.from(tileCounts.values());
  }

  packets(): number {
    return this.#sets.reduce((sum, set, at) => sum + packetsFor(set) * this.#tileCounts[at], 0);
  }

  savingOfSwap(a: number, b: number): number {
    const sets = this.#sets;
    const both = (1 << a) | (1 << b);
    let saving = 0;
    for (let at = 0; at < sets.length; at++) {
      const set = sets[at];
      if (((set >> a) ^ (set >> b)) & 1) saving += (packetsFor(set) - packetsFor(set ^ both)) * this.#tileCounts[at];
    }
    return saving;
  }

  swap(a: number, b: number): void {
    const sets = this.#sets;
    for (let at = 0; at < sets.length; at++)
      if (((sets[at] >> a) ^ (sets[at] >> b)) & 1) sets[at] ^= (1 << a) | (1 << b);
    [this.origins[a], this.origins[b]] = [this.origins[b], this.origins[a]];
  }

  descend(pairs: readonly (readonly [number, number])[]): void {
    for (let turn = 0, sinceSwap = 0; sinceSwap < pairs.length; turn++, sinceSwap++) {
      const [a, b] = pairs[turn % pairs.length];
      if (this.savingOfSwap(a, b) <= 0) continue;
      this.swap(a, b);
      sinceSwap = 0;
    }
  }
}

/** For each place in the palette, the index that should move there. Only `movable` ones change places. */
export function bestOrder(tiles: readonly Tile[], movable: IndexSet): number[] {
  const tileCounts = new Map<IndexSet, number>();
  for (const tile of tiles) {
    const set = setOf(tile);
    // Three colours or fewer cost the same in any order.
    if (membersOf(set).length > 3) tileCounts.set(set, (tileCounts.get(set) ?? 0) + 1);
  }
  const places = membersOf(movable);
  const pairs = places.flatMap((a, at) => places.slice(at + 1).map((b) => [a, b] as const));
  const random = repeatableRandom();
  const arrangement = new Arrangement(tileCounts);
  let best = { packets: arrangement.packets(), origins: [...arrangement.origins] };
  for (let start = 0; start < STARTS; start++) {
    arrangement.descend(pairs);
    const packets = arrangement.packets();
    if (packets < best.packets) best = { packets, origins: [...arrangement.origins] };
    for (const [a, b] of shuffled(pairs, random).slice(0, places.length)) arrangement.swap(a, b);
  }
  return best.origins;
}
