// Settles where each line lies, how it is tuned and how noisy it is, with the whole picture to go by.

import { clamp, mean, median } from '../../dsp/statistics.ts';
import type { Baseband } from './baseband.ts';
import type { LineTiming } from './canvas.ts';
import { fitCurve } from './curve.ts';
import type { Conditions } from './demodulator.ts';
import type { Layout } from './layout.ts';
import { type Levels, measureLevels, type Place, type Sync } from './sync.ts';
import { lineMsOf } from './tracker.ts';

/** Errors that the eye cannot see, and that the picture's own content can cause in a measurement. */
const TOLERANCE = { ms: 0.04, hz: 1.5 };
/** A line whose length differs from the others' by less than this was stretched. A greater difference is a jump. */
const WAVER = 0.002;
/** The noise is averaged over this much sync on each side of a line. */
const NOISE_REACH_MS = 20;
/** What the ratio is stated in: the passband of an SSB receiver. */
const REFERENCE_HZ = 2500;
const CLARITY_HZ = { least: REFERENCE_HZ / 100, most: REFERENCE_HZ * 1e6 };

/** Rumble shows in the picture until the signal is 36 dB above it. */
const RUMBLE_CLARITY_HZ = REFERENCE_HZ * 4000;

export interface Course {
  at(line: number): Place;
  readonly lineMs: number;
}

export function fitCourse(syncs: readonly Sync[]): Course {
  const roughMs = lineMsOf(syncs);
  const usualShare = median(syncs.map(({ share }) => share));
  const pointsOf = (read: (sync: Sync) => number) =>
    syncs.map((sync) => ({ line: sync.line, value: read(sync), weight: Math.min(1, sync.share / usualShare) ** 2 }));
  const time = fitCurve(
    pointsOf(({ line, ms }) => ms - syncs[0].ms - line * roughMs),
    TOLERANCE.ms,
  );
  const tuning = fitCurve(
    pointsOf(({ offsetHz }) => offsetHz),
    TOLERANCE.hz,
  );
  return {
    at: (line) => ({ line, ms: syncs[0].ms + line * roughMs + time.at(line), offsetHz: tuning.at(line) }),
    lineMs: roughMs + time.slope,
  };
}

export function conditionsOf(levels: readonly Levels[]): Conditions {
  const [signal, noise, rumble] = (['signal', 'noise', 'rumble'] as const).map((kind) =>
    mean(levels.map((level) => level[kind])),
  );
  return {
    clarityHz: clamp(signal / noise || 0, CLARITY_HZ.least, CLARITY_HZ.most),
    rumbling: signal < rumble * RUMBLE_CLARITY_HZ,
  };
}

export const noiseReachOf = ({ syncMs }: Layout): number => Math.ceil(NOISE_REACH_MS / syncMs);

export function timeLines(baseband: Baseband, layout: Layout, places: readonly Place[], scale: number): LineTiming[] {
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
  10 * Math.log10(median(lines.map(({ clarityHz }) => clarityHz)) / REFERENCE_HZ);
