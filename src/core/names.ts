import { distance } from 'fastest-levenshtein';

/** Drops case and punctuation, so that `PD-90` and `pd90` are one name. */
export const plainName = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

const letters = (text: string): string => [...text].sort().join('');

function editCost(name: string, candidate: string): number {
  const [typed, plain] = [plainName(name.slice(0, 64)), plainName(candidate.slice(0, 64))];
  // Edit distance overcharges for swapped letters and for a name that was shortened or extended.
  const within = Math.min(plain.length, typed.length) > 2 && (plain.includes(typed) || typed.includes(plain));
  return distance(typed, plain) * (within || letters(plain) === letters(typed) ? 0.4 : 1);
}

/** Whether a name is near enough to be a slip for the candidate. */
export const resembles = (name: string, candidate: string): boolean =>
  editCost(name, candidate) <= Math.max(name.length, candidate.length) / 2;

/** The candidate that a misspelt name most likely meant. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestCost = Infinity;
  for (const candidate of candidates) {
    const cost = editCost(name, candidate);
    if (cost < bestCost) [best, bestCost] = [candidate, cost];
  }
  return best;
}
