// Filters in the forms that the kernel reads. Designing one takes milliseconds, so each thread keeps the latest.
import type { Samples, SamplesType } from '../samples/samples.ts';
import { type Impulse, weightsAt } from './impulse.ts';

const MAX_KEPT_BYTES = 16 * 1024 * 1024;

/** In the order of their last use. */
const kept = new Map<string, Samples>();
let keptBytes = 0;

export function keptTable(name: string, type: SamplesType, design: () => Float64Array): Samples {
  const key = `${name} ${type.name}`;
  const table = kept.get(key) ?? new type(design());
  if (!kept.delete(key)) keptBytes += table.byteLength;
  for (const [oldKey, old] of kept) {
    if (keptBytes <= MAX_KEPT_BYTES) break;
    kept.delete(oldKey);
    keptBytes -= old.byteLength;
  }
  kept.set(key, table);
  return table;
}

/** A row of weights for each of so many evenly spaced phases. */
export const phaseTable = (impulse: Impulse, phases: number, type: SamplesType): Samples =>
  keptTable(`${impulse.name} phases ${phases}`, type, () => {
    const rows = new Float64Array(phases * impulse.taps);
    for (let phase = 0; phase < phases; phase++) rows.set(weightsAt(impulse, phase / phases), phase * impulse.taps);
    return rows;
  });

/** Chebyshev's nodes, stretched so that the first is 0: an output that falls on a sample then has exact weights. */
const NODES = { 3: [0, 0.464, 0.928], 4: [0, 0.281, 0.679, 0.96] };

/** Turns values at the nodes into the coefficients, from the constant up, of the polynomial through them. */
function fitInPlace(values: number[], nodes: readonly number[]): void {
  const last = nodes.length - 1;
  // Newton's divided differences, and then his form multiplied out.
  for (let order = 1; order <= last; order++) {
    for (let at = last; at >= order; at--) values[at] = (values[at] - values[at - 1]) / (nodes[at] - nodes[at - order]);
  }
  for (let node = last - 1; node > 0; node--) {
    for (let at = node; at < last; at++) values[at] -= nodes[node] * values[at + 1];
  }
}

/** For each segment and each vector of taps: a vector of constants, one of linear terms, and so on. */
export const polynomialTable = (impulse: Impulse, type: SamplesType): Samples =>
  keptTable(`${impulse.name} polynomials`, type, () => {
    const { taps, segments, terms } = impulse;
    const lanes = 16 / type.BYTES_PER_ELEMENT;
    const table = new Float64Array(segments * taps * terms);
    for (let segment = 0; segment < segments; segment++) {
      const rows = NODES[terms].map((node) => weightsAt(impulse, (segment + node) / segments));
      for (let tap = 0; tap < taps; tap++) {
        const lane = tap % lanes;
        const first = terms * (segment * taps + tap - lane) + lane;
        const values = rows.map((row) => row[tap]);
        fitInPlace(values, NODES[terms]);
        for (let power = 0; power < terms; power++) table[first + power * lanes] = values[power];
      }
    }
    return table;
  });
