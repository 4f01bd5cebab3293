// Fits a curve to noisy measurements of each line: as straight as they allow, and broken where they jump.
import { firstWhere } from '../../core/search.ts';
import { median } from '../../dsp/statistics.ts';

export interface Point {
  readonly line: number;
  readonly value: number;
  readonly weight: number;
}

export interface Curve {
  at(line: number): number;
  /** If there is a jump somewhere around `between`: the value at `line` by the points before it, and by those after. */
  sidesAt(line: number, between: number): readonly [before: number, after: number] | undefined;
  /** For each line, leaving out jumps. */
  readonly slope: number;
}

/** Neighbours on each side that a point is smoothed with, where a straight line will not do. */
const REACHES = [40, 16, 6, 2];
/** A more supple curve must predict this much better. */
const WORTHWHILE = 0.8;
const SIDE = 4;
/** A run of fewer points than this may be chance. */
const SURE_RUN = 3;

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

/** The fitted values, and by how much each point is missed when it is left out of its own fit. */
function smooth(run: readonly Point[], reach: number): { fitted: number[]; error: number } {
  const fit = new LineFit();
  for (const point of run.slice(0, reach)) fit.add(point);
  let error = 0;
  const fitted = run.map((point, at) => {
    fit.add(run[at + reach]);
    fit.add(run[at - reach - 1], -1);
    fit.add(point, -1);
    if (run.length > 1) error += (point.weight * Math.abs(point.value - fit.at(point.line))) / run.length;
    fit.add(point);
    return fit.at(point.line);
  });
  return { fitted, error };
}

function smoothest(run: readonly Point[], tolerance: number): number[] {
  let kept = smooth(run, Infinity);
  for (const reach of REACHES) {
    if (kept.error <= tolerance) break;
    const fit = smooth(run, reach);
    if (fit.error < WORTHWHILE * kept.error) kept = fit;
  }
  return kept.fitted;
}

/** The least step that is a jump, among steps that are mostly scatter. Up to two thirds of them may be jumps. */
export function leastJump(steps: readonly number[], tolerance: number): number {
  // The median of normal scatter, as its lowest third tells it.
  const scatter = 1.6 * (new Float64Array(steps.map(Math.abs)).sort()[Math.floor(steps.length / 3)] ?? 0);
  return 5 * (scatter + tolerance);
}

function splitAtJumps(points: readonly Point[], least: number): Point[][] {
  const runs: Point[][] = [];
  for (let at = 0; at < points.length; at++) {
    if (at === 0 || Math.abs(points[at].value - points[at - 1].value) > least) runs.push([]);
    runs[runs.length - 1].push(points[at]);
  }
  return runs;
}

/** Leaves out short runs, but for firm ones that are a stair from one neighbour to the other, or far from both. */
function withoutStrays(runs: readonly Point[][], least: number, farthestStray: number): Point[] {
  const kept: Point[] = [];
  for (const [at, run] of runs.entries()) {
    const level = medianOf(run);
    const [rise, onward] = [level - (kept.at(-1)?.value ?? level), (runs[at + 1]?.[0].value ?? level) - level];
    const isStair = rise * onward > 0 && Math.min(Math.abs(rise), Math.abs(onward)) > least;
    const isFar = Math.max(Math.abs(rise), Math.abs(onward)) > farthestStray && Math.abs(rise + onward) > least;
    if (run.length >= SURE_RUN || ((isStair || isFar) && run.every(({ weight }) => weight > 0.5))) kept.push(...run);
  }
  return kept.length > 0 ? kept : runs.flat();
}

function withoutOutliers(run: readonly Point[], limit: number): readonly Point[] {
  const kept = run.filter(
    ({ value }, at) => Math.abs(value - medianOf(run.slice(Math.max(0, at - SIDE), at + SIDE + 1))) <= limit,
  );
  return kept.length > 0 ? kept : run;
}

/** The slope that the runs share. */
function commonSlope(runs: readonly (readonly Point[])[]): number {
  let [moment, leverage] = [0, 0];
  for (const run of runs) {
    const fit = new LineFit();
    for (const point of run) fit.add(point);
    moment += fit.slope * fit.leverage;
    leverage += fit.leverage;
  }
  return moment / leverage;
}

export interface Errors {
  /** Less than this is not worth bending for. */
  readonly tolerance: number;
  /** A measurement is never further out than this. */
  readonly farthestStray: number;
}

/** `points` are in order and have no steep slope. */
export function fitCurve(points: readonly Point[], { tolerance, farthestStray }: Errors): Curve {
  const least = leastJump(
    points.slice(1).map(({ value }, at) => value - points[at].value),
    tolerance,
  );
  const runs = splitAtJumps(withoutStrays(splitAtJumps(points, least), least, farthestStray), least).map((run) =>
    withoutOutliers(run, 0.6 * least),
  );
  const fitted = runs.flatMap((run, index) =>
    smoothest(run, tolerance).map((value, at) => ({ line: run[at].line, value, run: index })),
  );
  const slope = commonSlope(runs);
  const neighbours = (line: number): typeof fitted => {
    const next = firstWhere(fitted.length, (at) => fitted[at].line >= line);
    return fitted.slice(Math.max(0, next - 1), next + 1);
  };
  const extended = (point: (typeof fitted)[number], line: number): number => point.value + (line - point.line) * slope;
  return {
    slope,
    at(line) {
      const [before, after = before] = neighbours(line);
      if (before === after || before.run !== after.run)
        return extended(line - before.line < after.line - line ? before : after, line);
      return after.value + ((line - after.line) * (after.value - before.value)) / (after.line - before.line);
    },
    sidesAt(line, between) {
      const [before, after = before] = neighbours(between);
      return before.run === after.run ? undefined : [extended(before, line), extended(after, line)];
    },
  };
}
