// Measures one sync pulse whose time and tuning are roughly known.
import type { Tone } from '../../dsp/score.ts';
import { clamp, median } from '../../dsp/statistics.ts';
import { type Baseband, CHANNEL_HZ, cyclesBetween } from './baseband.ts';
import type { Layout } from './layout.ts';
import type { Train } from './train.ts';

/** Where and how a line's sync is, or should be. */
export interface Place {
  readonly line: number;
  /** The end of the pulse. */
  readonly ms: number;
  readonly offsetHz: number;
}

export interface Sync extends Place {
  readonly power: number;
  /** Its share of the channel's power. */
  readonly share: number;
  /** It stands out from noise, and ends. */
  readonly distinct: boolean;
}

/** How far from its expected place a sync is looked for, and how far it may be. */
const REACH_MS = 3;
export const GATE_MS = 2.2;
const SEED_REACH_MS = 4.5;
/** A window that gains this much power by being moved held only a part of the pulse. */
const OFF_CENTER_GAIN = 1.2;
const SEARCH_STEP_MS = 0.75;
/** The channel's filter rings for this long at each end of a pulse. */
const RINGING_MS = 0.5;
/** Where there is no porch, this much of the picture stands in for it. */
const FIRST_PIXELS_MS = 0.7;
/** In multiples of what noise alone puts at one pitch. */
const LEAST_PROMINENCE = 4.5;
/** Below this share, one pulse tells the tuning less well than its neighbours do. */
const SELF_TUNING_SHARE = 0.9;

/** The end of the pulse to within a step: where sync and porch, with unbroken phase, fit best. */
function search(baseband: Baseband, { mode, syncMs, porch }: Layout, { ms, offsetHz }: Place, reachMs: number): number {
  let bestMs = ms;
  let bestFit = 0;
  for (let endMs = ms - reachMs; endMs <= ms + reachMs; endMs += SEARCH_STEP_MS) {
    const pulse = baseband.tone(mode.band.syncHz + offsetHz, endMs - syncMs, endMs, endMs);
    const after = porch ? baseband.tone(porch.hz + offsetHz, endMs, endMs + porch.ms) : pulse;
    const weight = (porch?.ms ?? 0) / syncMs;
    const fit = (pulse.re + weight * after.re) ** 2 + (pulse.im + weight * after.im) ** 2;
    if (fit <= bestFit) continue;
    bestMs = endMs;
    bestFit = fit;
  }
  return bestMs;
}

/** How far the pulse is from `hz`: the phase that it gains from its first half to its second. */
function detuning(baseband: Baseband, hz: number, endMs: number, syncMs: number): number {
  const halfMs = syncMs / 2 - RINGING_MS;
  const middleMs = endMs - syncMs / 2;
  const first = baseband.tone(hz, middleMs - halfMs, middleMs, middleMs);
  return (cyclesBetween(baseband.tone(hz, middleMs, middleMs + halfMs), first) * 1000) / halfMs;
}

function toneAfter(baseband: Baseband, { mode, porch }: Layout, endMs: number, offsetHz: number): Tone {
  if (porch) return porch;
  const hz = baseband.pitch([endMs + FIRST_PIXELS_MS / 3], FIRST_PIXELS_MS) - offsetHz;
  return { hz: clamp(hz, mode.band.blackHz, mode.band.whiteHz), ms: FIRST_PIXELS_MS };
}

/** The phase is unbroken, so the edge is where the phases of the two tones meet. That is far finer than a sample. */
function sharpen(baseband: Baseband, layout: Layout, endMs: number, offsetHz: number): number {
  const { syncHz } = layout.mode.band;
  const next = toneAfter(baseband, layout, endMs, offsetHz);
  const pulse = baseband.tone(syncHz + offsetHz, endMs - layout.syncMs + RINGING_MS, endMs, endMs);
  const after = baseband.tone(next.hz + offsetHz, endMs, endMs + next.ms);
  return endMs + clamp((cyclesBetween(pulse, after) * 1000) / (next.hz - syncHz), -SEARCH_STEP_MS, SEARCH_STEP_MS);
}

export function measureSync(baseband: Baseband, layout: Layout, expected: Place, reachMs: number): Sync {
  const { syncMs, mode } = layout;
  const hz = mode.band.syncHz + expected.offsetHz;
  const roughMs = sharpen(baseband, layout, search(baseband, layout, expected, reachMs), expected.offsetHz);
  const trimHz = detuning(baseband, hz, roughMs, syncMs);
  const trimmed = baseband.tone(hz + trimHz, roughMs - syncMs, roughMs);
  const selfTuned = trimmed.power > SELF_TUNING_SHARE * trimmed.totalPower;
  const { power, totalPower } = selfTuned ? trimmed : baseband.tone(hz, roughMs - syncMs, roughMs);
  const tuningHz = expected.offsetHz + (selfTuned ? trimHz : 0);
  const ms = sharpen(baseband, layout, sharpen(baseband, layout, roughMs, tuningHz), tuningHz);

  const share = power / totalPower || 0;
  const ends = baseband.tone(hz, ms + 1, ms + 1 + syncMs).power < power / 2;
  const distinct = ends && (share * CHANNEL_HZ * syncMs) / 1000 > LEAST_PROMINENCE;
  return { line: expected.line, ms, offsetHz: expected.offsetHz + trimHz, power, share, distinct };
}

/** The sync that is where it was expected, if one is. */
export function syncAt(baseband: Baseband, layout: Layout, expected: Place): Sync | undefined {
  const sync = measureSync(baseband, layout, expected, REACH_MS);
  if (!sync.distinct || Math.abs(sync.ms - expected.ms) > GATE_MS) return undefined;
  const hz = layout.mode.band.syncHz + expected.offsetHz;
  const powerTo = (ms: number): number => baseband.tone(hz, ms - layout.syncMs, ms).power;
  const moved = Math.max(powerTo(sync.ms - REACH_MS), powerTo(sync.ms + REACH_MS));
  return moved < OFF_CENTER_GAIN * powerTo(sync.ms) ? sync : undefined;
}

/** A train's pulses, measured finely. Undefined if they do not stand up to that. */
export function syncsOf(baseband: Baseband, layout: Layout, train: Train): Sync[] | undefined {
  const measure = (offsetHz: number): Sync[] =>
    train.pulses.map(({ line, ms }) =>
      measureSync(baseband, layout, { line, ms: ms + layout.syncMs / 2, offsetHz }, SEED_REACH_MS),
    );
  const syncs = measure(median(measure(train.offsetHz).map(({ offsetHz }) => offsetHz))).filter(
    ({ distinct }) => distinct,
  );
  return syncs.length >= Math.max(3, 0.6 * train.pulses.length) ? syncs : undefined;
}

/** A sync that was heard, measured as the pulse and porch of another layout. */
export function remeasureSync(baseband: Baseband, layout: Layout, sync: Sync): Sync {
  const { ms, offsetHz } = measureSync(baseband, layout, sync, 2 * SEARCH_STEP_MS);
  return { ...sync, ms, offsetHz };
}

const RUMBLE_HZ = { from: 350, to: 600 };
/** Little of a picture lies here, so little of its echo does. */
const SIDES_HZ = [
  { from: 500, to: 800 },
  { from: 2700, to: 3000 },
];

/** Power in the channel. */
export interface Levels {
  readonly signal: number;
  /** For each hertz of the picture's band, where its echoes lie too. */
  readonly noise: number;
  /** For each hertz below that band, and above it. */
  readonly below: number;
  readonly above: number;
  /** For each hertz at the bottom of the channel, where the harmonics of hum lie. */
  readonly rumble: number;
}

/** During the sync, whatever lies away from its pitch is noise. It is read at pitches that the pulse cannot leak into. */
export function measureLevels(
  baseband: Baseband,
  { mode, syncMs, lineMs, leadMs }: Layout,
  { ms, offsetHz }: Place,
): Levels {
  const { syncHz, whiteHz } = mode.band;
  const [fromMs, toMs] = [ms - syncMs + RINGING_MS, ms - RINGING_MS];
  const stepHz = 1000 / (toMs - fromMs);
  const densityBetween = (first: number, last: number): number =>
    baseband.density(syncHz + offsetHz + first * stepHz, last - first + 1, fromMs, toMs);
  const stepOf = (hz: number): number => Math.round((hz - syncHz) / stepHz);
  const noise = densityBetween(2, stepOf(whiteHz));
  const rumble = densityBetween(stepOf(RUMBLE_HZ.from), stepOf(RUMBLE_HZ.to));
  const [below, above] = SIDES_HZ.map(({ from, to }) => densityBetween(stepOf(from), stepOf(to)));
  // The sync may be much quieter than the picture.
  const picture = baseband.power(ms - leadMs, ms - leadMs + lineMs) - 2 * noise * CHANNEL_HZ;
  return {
    signal: Math.max(baseband.tone(syncHz + offsetHz, fromMs, toMs).power - noise * stepHz, picture),
    noise,
    below,
    above,
    rumble,
  };
}
