// Settles where each line lies, how it is tuned and how noisy it is, with the whole picture to go by.

import { best, clamp, mean, median } from '../../dsp/statistics.ts';
import type { Baseband } from './baseband.ts';
import type { Jump, LineTiming } from './canvas.ts';
import { type Errors, fitCurve, leastJump } from './curve.ts';
import type { Conditions } from './demodulator.ts';
import type { Layout } from './layout.ts';
import { GATE_MS, type Levels, measureLevels, type Place, type Sync } from './sync.ts';

/** The tolerances are errors that the eye cannot see, and that the picture's own content can cause in a measurement. */
const TIME_MS: Errors = { tolerance: 0.04, farthestStray: 1.5 * GATE_MS };
const TUNING_HZ: Errors = { tolerance: 1.5, farthestStray: Infinity };
/** A line whose length differs from the others' by less than this was stretched. A greater difference is a jump. */
const WAVER = 0.002;
/** The noise is averaged over this much sync on each side of a line. */
const NOISE_REACH_MS = 20;
/** What the ratio is stated in: the passband of an SSB receiver. */
const REFERENCE_HZ = 2500;
const CLARITY_HZ = { least: REFERENCE_HZ / 100, most: REFERENCE_HZ * 1e6 };

/** Noise may be this much denser in the picture's band than beside it. What is there beyond that is echo. */
const UNEVEN_NOISE = 2.5;

/** Rumble shows in the picture until the signal is 36 dB above it. */
const RUMBLE_CLARITY_HZ = REFERENCE_HZ * 4000;

/** The middle of the tightest third of some values. Of two such clusters, the one nearer to `expected`. */
function commonest(values: readonly number[], expected: number): number {
  const sorted = new Float64Array(values).sort();
  const span = Math.floor(sorted.length / 3);
  const clusters = Array.from({ length: sorted.length - span }, (_, at) => at);
  const middleOf = (at: number): number => (sorted[at] + sorted[at + span]) / 2;
  return middleOf(best(clusters, (at) => sorted[at] - sorted[at + span] - Math.abs(middleOf(at) - expected) / 10));
}

/** A measure of each sync against the one so many places before it. */
function across(
  syncs: readonly Place[],
  lag: number,
  measure: (ms: number, lines: number, at: number) => number,
): number[] {
  const values: number[] = [];
  for (let at = lag; at < syncs.length; at++)
    values.push(measure(syncs[at].ms - syncs[at - lag].ms, syncs[at].line - syncs[at - lag].line, at));
  return values;
}

/** The time from line to line: a median of many spans, from which the jumps have been taken out. */
export function lineMsOf(syncs: readonly Place[], layout: Layout): number {
  const roughMs = commonest(
    across(syncs, 1, (ms, lines) => ms / lines),
    layout.lineMs,
  );
  const errors = across(syncs, 1, (ms, lines) => ms - lines * roughMs);
  const least = leastJump(errors, TIME_MS.tolerance);
  const drifts = [0];
  for (const error of errors) drifts.push(drifts[drifts.length - 1] + (Math.abs(error) > least ? 0 : error));
  const lag = clamp(syncs.length >> 2, 1, 16);
  return roughMs + median(across(syncs, lag, (_, lines, at) => (drifts[at] - drifts[at - lag]) / lines));
}

/** The time and tuning of every line, heard or not. */
export interface SyncFit {
  at(line: number): Place;
  /** Those on each side of a line's sync. */
  jumpsAt(line: number): LineTiming['jumps'];
  readonly lineMs: number;
}

export function fitSyncs(syncs: readonly Sync[], layout: Layout): SyncFit {
  const roughMs = lineMsOf(syncs, layout);
  const usualShare = median(syncs.map(({ share }) => share));
  const pointsOf = (read: (sync: Sync) => number) =>
    syncs.map((sync) => ({ line: sync.line, value: read(sync), weight: Math.min(1, sync.share / usualShare) ** 2 }));
  const time = fitCurve(
    pointsOf(({ line, ms }) => ms - syncs[0].ms - line * roughMs),
    TIME_MS,
  );
  const tuning = fitCurve(
    pointsOf(({ offsetHz }) => offsetHz),
    TUNING_HZ,
  );
  const msOf = (line: number, value: number): number => syncs[0].ms + line * roughMs + value;
  const jumpAt = (line: number, between: number): Jump | undefined => {
    const sides = time.sidesAt(line, between);
    return sides && { earlyMs: msOf(line, sides[0]), lateMs: msOf(line, sides[1]) };
  };
  return {
    at: (line) => ({ line, ms: msOf(line, time.at(line)), offsetHz: tuning.at(line) }),
    jumpsAt: (line) => ({ before: jumpAt(line, line - 0.5), after: jumpAt(line, line + 0.5) }),
    lineMs: roughMs + time.slope,
  };
}

export function conditionsOf(levels: readonly Levels[]): Conditions {
  const [signal, noise, below, above, rumble] = (['signal', 'noise', 'below', 'above', 'rumble'] as const).map((kind) =>
    mean(levels.map((level) => level[kind])),
  );
  const over = (density: number): number => clamp(signal / density || 0, CLARITY_HZ.least, CLARITY_HZ.most);
  return {
    clarityHz: over(Math.min(noise, UNEVEN_NOISE * Math.max(below, above))),
    purityHz: over(noise),
    rumbling: signal < rumble * RUMBLE_CLARITY_HZ,
  };
}

export const noiseReachOf = ({ syncMs }: Layout): number => Math.ceil(NOISE_REACH_MS / syncMs);

export function timeLines(
  baseband: Baseband,
  layout: Layout,
  places: readonly Pick<LineTiming, keyof Place | 'jumps'>[],
  scale: number,
): LineTiming[] {
  const levels = places.map((place) => measureLevels(baseband, layout, place));
  const reach = noiseReachOf(layout);
  const scaleOf = (at: number): number => {
    const own = (places[at + 1]?.ms - places[at].ms) / layout.lineMs;
    return Math.abs(own - scale) < WAVER ? own : scale;
  };
  return places.map((place, at) => ({
    ...place,
    scale: scaleOf(at),
    ...conditionsOf(levels.slice(Math.max(0, at - reach), at + reach + 1)),
  }));
}

export const snrDbOf = (lines: readonly LineTiming[]): number =>
  10 * Math.log10(median(lines.map(({ purityHz }) => purityHz)) / REFERENCE_HZ);
