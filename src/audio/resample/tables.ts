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
const NODES = [0, 0.281, 0.679, 0.96];

/** The coefficients, from the constant up, of the cubic through four values at the nodes. */
function cubicThrough([y0, y1, y2, y3]: readonly number[]): number[] {
  const [, x1, x2, x3] = NODES;
  const slopes = [(y1 - y0) / x1, (y2 - y1) / (x2 - x1), (y3 - y2) / (x3 - x2)];
  const bends = [(slopes[1] - slopes[0]) / x2, (slopes[2] - slopes[1]) / (x3 - x1)];
  const cube = (bends[1] - bends[0]) / x3;
  return [y0, slopes[0] - bends[0] * x1 + cube * x1 * x2, bends[0] - cube * (x1 + x2), cube];
}

/** For each segment and each vector of taps: a vector of constants, of linear terms, of squares and of cubes. */
export const cubicTable = (impulse: Impulse, type: SamplesType): Samples =>
  keptTable(`${impulse.name} cubics`, type, () => {
    const { taps, segments } = impulse;
    const lanes = 16 / type.BYTES_PER_ELEMENT;
    const cubics = new Float64Array(segments * taps * 4);
    for (let segment = 0; segment < segments; segment++) {
      const rows = NODES.map((node) => weightsAt(impulse, (segment + node) / segments));
      for (let tap = 0; tap < taps; tap++) {
        const lane = tap % lanes;
        const first = 4 * (segment * taps + tap - lane) + lane;
        const terms = cubicThrough(rows.map((row) => row[tap]));
        for (let power = 0; power < 4; power++) cubics[first + power * lanes] = terms[power];
      }
    }
    return cubics;
  });
