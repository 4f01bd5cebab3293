import { PALETTE_SIZE } from '../color.ts';
import { type IndexSet, translate } from '../index-set.ts';

/** A set of indices that some number of packets can draw in full. */
export interface Flat {
  readonly set: IndexSet;
  readonly packets: number;
  /** Two earlier flats whose union it is. */
  readonly halves: readonly [number, number];
}

function allFlats(): Flat[] {
  const flats = Array.from(
    { length: PALETTE_SIZE },
    (_, index): Flat => ({ set: 1 << index, packets: 1, halves: [index, index] }),
  );
  const numbers = new Map(flats.map(({ set }, number) => [set, number]));
  // The list grows as it is walked: each flat, beside a shifted copy of itself, makes one of the next dimension.
  for (const [number, { set, packets }] of flats.entries()) {
    for (let by = 1; by < PALETTE_SIZE; by++) {
      const copy = translate(set, by);
      if (numbers.has(set | copy)) continue;
      numbers.set(set | copy, flats.length);
      const halves = [number, numbers.get(copy) ?? number] as const;
      flats.push({ set: set | copy, packets: number < PALETTE_SIZE ? 1 : packets + 1, halves });
    }
  }
  return flats;
}

/** The 16 single indices, 120 pairs, 140 planes, 30 halves of the palette, and the whole of it. */
export const FLATS: readonly Flat[] = allFlats();
