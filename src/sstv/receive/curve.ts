// Fits a curve to noisy measurements of each line: as straight as they allow, and broken where they jump.
import { best, median } from '../../dsp/statistics.ts';

export interface Point {
  readonly line: number;
  readonly value: number;
  readonly weight: number;
}

export interface Curve {
  at(line: number): number;
  /** For each line, leaving out jumps. */
  readonly slope: number;
}

/** Neighbours on each side that a point is smoothed with, from the stiffest. */
const REACHES = [Infinity, 40, 16, 6, 2];
/** A more supple curve must predict this much better. */
const WORTHWHILE = 0.8;
const SIDE = 4;

const medianOf = (points: readonly Point[]): number => median(points.map(({ value }) => value));

/** The sums of a weighted straight-line fit, from which points can be taken again. */
class LineFit {
  #weight = 0;
  #x = 0;
  #y = 0;
  #xx = 0;
  #xy = 0;

  add(point: Point | undefined, sign = 1): void {
    if (!point) return;
    const weight = sign * point.weight;
    this.#weight += weight;
    this.#x += weight * point.line;
    this.#y += weight * point.value;
    this.#xx += weight * point.line ** 2;
    this.#xy += weight * point.line * point.value;
  }

  /** How firmly the points fix the slope. The 1 keeps that of very few near zero. */
  get leverage(): number {
    return 1 + this.#xx - this.#x ** 2 / this.#weight;
  }

  get slope(): number {
    return (this.#xy - (this.#x * this.#y) / this.#weight) / this.leverage;
  }

  at(line: number): number {
    return (this.#y + this.slope * (line * this.#weight - this.#x)) / this.#weight;
  }
}

/** The fitted points, and by how much each is missed when it is left out of its own fit. */
function smooth(run: readonly Point[], reach: number): { fitted: Point[]; error: number } {
  const fit = new LineFit();
  for (const point of run.slice(0, reach)) fit.add(point);
  let error = 0;
  const fitted = run.map((point, at) => {
    fit.add(run[at + reach]);
    fit.add(run[at - reach - 1], -1);
    fit.add(point, -1);
    if (run.length > 1) error += (point.weight * Math.abs(point.value - fit.at(point.line))) / run.length;
    fit.add(point);
    return { ...point, value: fit.at(point.line) };
  });
  return { fitted, error };
}

function smoothest(run: readonly Point[], tolerance: number): Point[] {
  const fits = REACHES.map((reach) => smooth(run, reach));
  return fits.reduce((kept, fit) => (fit.error < WORTHWHILE * kept.error && kept.error > tolerance ? fit : kept))
    .fitted;
}

function splitAtJumps(points: readonly Point[], least: number): Point[][] {
  const runs: Point[][] = [[]];
  const stepAt = (at: number): number => points[at].value - points[at - 1].value;
  for (const [at, point] of points.entries()) {
    const run = runs[runs.length - 1];
    if (run.length >= 3 && at + 3 <= points.length && Math.abs(stepAt(at)) > least) {
      const jump = medianOf(points.slice(at, at + SIDE)) - medianOf(run.slice(-SIDE));
      if (Math.abs(jump) > least && Math.abs(stepAt(at) - jump) < Math.abs(jump) / 2) runs.push([]);
    }
    runs[runs.length - 1].push(point);
  }
  return runs;
}

function withoutOutliers(run: readonly Point[], limit: number): readonly Point[] {
  const kept = run.filter(
    ({ value }, at) => Math.abs(value - medianOf(run.slice(Math.max(0, at - SIDE), at + SIDE + 1))) <= limit,
  );
  return kept.length > 0 ? kept : run;
}

/** `points` are in order and have no steep slope. Errors below `tolerance` are not worth bending for. */
export function fitCurve(points: readonly Point[], tolerance: number): Curve {
  const steps = points.slice(1).map(({ value }, at) => Math.abs(value - points[at].value));
  const scatter = steps.length > 0 ? median(steps) : 0;
  const runs = splitAtJumps(points, 5 * (scatter + tolerance)).map((run) =>
    withoutOutliers(run, 3 * (scatter + tolerance)),
  );
  const fitted = runs.flatMap((run) => smoothest(run, tolerance));
  const longest = new LineFit();
  for (const point of best(runs, ({ length }) => length)) longest.add(point);
  const { slope } = longest;
  return {
    slope,
    at(line) {
      const next = fitted.findIndex((point) => point.line >= line);
      const [before, after] = [fitted.at(next < 0 ? -1 : Math.max(0, next - 1)) as Point, fitted.at(next) as Point];
      const rise = before === after ? slope : (after.value - before.value) / (after.line - before.line);
      return after.value + (line - after.line) * rise;
    },
  };
}
