// A scan in which the timing jumped is right by the earlier syncs up to some pixel, and by the later ones from there on.
import type { Row } from './demodulator.ts';

/** A pixel that was lost is charged so many times the usual difference from the row above, and so many levels. */
const LOST_COST = { times: 1.5, levels: 6 };

/** The distances of a row's pixels from another's, summed up to each place. */
function runningDistance(row: Float32Array, other: Float32Array): Float32Array {
  const sums = new Float32Array(row.length + 1);
  for (let x = 0; x < row.length; x++) sums[x + 1] = sums[x] + Math.abs(row[x] - other[x]);
  return sums;
}

/**
 * Joins the two readings, in `early`, where the result is most like the row above. `above` is the nearest two rows.
 * So many pixels between them are in neither: those are taken from above, and left in doubt.
 */
export function splice(early: Row, late: Row, above: readonly Float32Array[], lostPixels: number): void {
  const [nearest, next = nearest] = above;
  const width = nearest.length;
  const [earlyCosts, lateCosts] = [early, late].map(({ values }) => runningDistance(values, nearest));
  const lostCost = (LOST_COST.times * runningDistance(nearest, next)[width]) / width + LOST_COST.levels;
  let [bestFrom, bestTo, leastCost] = [0, 0, Infinity];
  for (let start = -lostPixels; start <= width; start++) {
    const [from, to] = [Math.max(0, start), Math.min(width, start + lostPixels)];
    const cost = earlyCosts[from] + (to - from) * lostCost + lateCosts[width] - lateCosts[to];
    if (cost < leastCost) [bestFrom, bestTo, leastCost] = [from, to, cost];
  }
  early.values.set(nearest.subarray(bestFrom, bestTo), bestFrom);
  early.doubts.fill(1, bestFrom, bestTo);
  early.values.set(late.values.subarray(bestTo), bestTo);
  early.doubts.set(late.doubts.subarray(bestTo), bestTo);
}
