import { distance } from 'fastest-levenshtein';

/** Drops case and punctuation, so that `PD-90` and `pd90` are one name. */
export const plainName = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

/** The candidate that a misspelt name most likely meant. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  const typed = plainName(name.slice(0, 64));
  const letters = (text: string): string => [...text].sort().join('');
  let best: string | undefined;
  let bestCost = Infinity;
  for (const candidate of candidates) {
    const plain = plainName(candidate);
    // Edit distance overcharges for swapped letters and for a name that was shortened or extended.
    const related =
      letters(plain) === letters(typed) ||
      (Math.min(plain.length, typed.length) > 2 && (plain.includes(typed) || typed.includes(plain)));
    const cost = distance(typed, plain) * (related ? 0.4 : 1);
    if (cost < bestCost) [best, bestCost] = [candidate, cost];
  }
  return best;
}
