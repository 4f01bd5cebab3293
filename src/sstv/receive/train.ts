// Finds pulses that come at a mode's line rate, and tells them from music and other regular sounds.

import { clamp, mean, median } from '../../dsp/statistics.ts';
import { WIDE } from '../mode.ts';
import type { Baseband } from './baseband.ts';
import type { Header } from './header.ts';
import type { Layout } from './layout.ts';
import { firstFrom } from './pulses.ts';
import type { Sighting } from './tone-map.ts';

/** How much a train must show. */
export interface Proof {
  /** A pulse counts one, and a strong one two. */
  readonly points: number;
  readonly spanMs: number;
  /** See `surpriseOf`. */
  readonly surprise: number;
  /** How far the sender's clock may be out, as a fraction. */
  readonly clockError: number;
  /** The one that names the mode, and shows the tuning. */
  readonly header?: Header;
}

export const AFTER_HEADER: Proof = { points: 5, spanMs: 250, surprise: 4, clockError: 0.012 };
/** Chance can make a header whose bits are in doubt, or a few pulses in the minute after a clear one. */
export const AFTER_FAINT_HEADER: Proof = { ...AFTER_HEADER, points: 7, surprise: 15 };
export const UNANNOUNCED: Proof = { points: 9, spanMs: 1500, surprise: 23, clockError: 0.004 };

const STRONG_SHARE = 0.75;
const JITTER_MS = 3.8;
export const SAME_PITCH_HZ = 75;

export interface Train {
  readonly lineMs: number;
  readonly offsetHz: number;
  /** In order of time. The last is line 0. */
  readonly pulses: readonly Pulse[];
}

interface Pulse extends Sighting {
  readonly line: number;
}

/** Spelt out, since a spread here takes a third of the time of a search. */
const numbered = ({ ms, offsetHz, share }: Sighting, line: number): Pulse => ({ ms, offsetHz, share, line });

function pulseNear(pulses: readonly Sighting[], ms: number, reachMs: number, offsetHz: number): Sighting | undefined {
  let found: Sighting | undefined;
  for (let at = firstFrom(pulses, ms - reachMs); at < pulses.length && pulses[at].ms <= ms + reachMs; at++) {
    const pulse = pulses[at];
    if (Math.abs(pulse.offsetHz - offsetHz) <= SAME_PITCH_HZ && pulse.share > (found?.share ?? 0)) found = pulse;
  }
  return found;
}

/** The natural logarithm of the odds against a train, where pulses like its own come as often as they do around it. */
function surpriseOf(train: Train, pulses: readonly Sighting[]): number {
  const [firstMs, lastMs] = [train.pulses[0].ms, train.pulses[train.pulses.length - 1].ms];
  const leastShare = 0.8 * median(train.pulses.map(({ share }) => share));
  const isAlike = ({ share, offsetHz }: Sighting): boolean =>
    share >= leastShare && Math.abs(offsetHz - train.offsetHz) <= SAME_PITCH_HZ;
  const around = pulses.slice(firstFrom(pulses, firstMs), firstFrom(pulses, lastMs + 1));
  const strays = Math.max(0.1, around.filter(isAlike).length - train.pulses.filter(isAlike).length);
  // Any two pulses fit some line rate.
  return (train.pulses.length - 2) * Math.log((lastMs - firstMs) / (2 * JITTER_MS * strays));
}

/** Walks back from a pulse, a line at a time, until there is proof or too many are missing. */
export function trainEndingAt(
  pulses: readonly Sighting[],
  last: Sighting,
  nominalMs: number,
  proof: Proof,
): Train | undefined {
  // Jitter and the clock can shorten a span, but not by this much.
  if (last.ms - pulses[0].ms < 0.9 * proof.spanMs) return undefined;
  const found = [numbered(last, 0)];
  const slackMs = nominalMs * proof.clockError;
  let lineMs = nominalMs;
  let offsetHz = last.offsetHz;
  let points = last.share > STRONG_SHARE ? 2 : 1;
  for (let back = 1; back - found.length <= found.length / 4 + 0.75; back++) {
    const known = Math.abs(found[0].line);
    const doubtMs = (back - known) * Math.min(slackMs, JITTER_MS / 2 / known);
    const pulse = pulseNear(pulses, last.ms - back * lineMs, JITTER_MS + doubtMs, offsetHz);
    if (!pulse) continue;
    found.unshift(numbered(pulse, -back));
    lineMs = clamp((last.ms - pulse.ms) / back, nominalMs - slackMs, nominalMs + slackMs);
    offsetHz += (pulse.offsetHz - offsetHz) / found.length;
    points += pulse.share > STRONG_SHARE ? 2 : 1;
    const dense = found.length >= 0.7 * (back + 1);
    if (!dense || points < proof.points || back * lineMs < proof.spanMs) continue;
    const train = { lineMs, offsetHz, pulses: found };
    if (surpriseOf(train, pulses) >= proof.surprise) return train;
  }
  return undefined;
}

/**
 * Whether other pulses keep the same time at a pitch no higher than the sync. A line has one sync and nothing below
 * it, so the train is then a stripe in the picture, or every second pulse of a faster mode.
 */
export function hasRival(
  train: Train,
  pulses: readonly Sighting[],
  syncOffsetHz: number,
  leastStrength: number,
): boolean {
  const lastMs = train.pulses[train.pulses.length - 1].ms;
  const strength = mean(train.pulses.map(({ share }) => share));
  return pulses
    .slice(firstFrom(pulses, lastMs - 2 * train.lineMs), firstFrom(pulses, lastMs))
    .some(({ ms, offsetHz }) => {
      const shiftMs = (lastMs - ms) % train.lineMs;
      const apart = Math.min(shiftMs, train.lineMs - shiftMs) > 25;
      if (offsetHz - syncOffsetHz > (apart ? SAME_PITCH_HZ : -2 * SAME_PITCH_HZ)) return false;
      const echoes = train.pulses.map(
        (pulse) => pulseNear(pulses, pulse.ms - shiftMs, JITTER_MS, offsetHz)?.share ?? 0,
      );
      return mean(echoes) > leastStrength * strength;
    });
}

const PROBES_A_LINE = 8;

/** SSTV is one tone at a time: the power that the sync gains, the picture's band loses. Beeps over other sound fail this. */
export function tradesPower(
  baseband: Baseband,
  { pulses, lineMs, offsetHz }: Train,
  { mode, syncMs }: Layout,
): boolean {
  const { syncHz, blackHz, whiteHz } = mode.band;
  const stepHz = 1000 / syncMs;
  const powerAt = (hz: number, ms: number): number =>
    baseband.tone(hz + offsetHz, ms - syncMs / 2, ms + syncMs / 2).power;
  const powersAt = (times: readonly number[]): { sync: number; picture: number; below: number } => {
    const within = (lowHz: number, highHz: number): number => {
      let power = 0;
      for (let hz = lowHz; hz < highHz + stepHz / 2; hz += stepHz) power += mean(times.map((ms) => powerAt(hz, ms)));
      return power;
    };
    return { sync: within(syncHz, syncHz), picture: within(blackHz, whiteHz), below: within(WIDE.blackHz, syncHz) };
  };
  const times = pulses.slice(1).map(({ ms }) => ms);
  const during = powersAt(times);
  const between = Array.from({ length: PROBES_A_LINE }, (_, probe) =>
    powersAt(times.map((ms) => ms - syncMs - ((probe + 0.5) / PROBES_A_LINE) * (lineMs - 2 * syncMs))),
  );
  const gained = during.sync - mean(between.map(({ sync }) => sync));
  const lost = mean(between.map(({ picture }) => picture)) - during.picture;
  // A narrow picture stays above its sync, whereas a grey stripe in a wide one has darker parts beside it.
  const unbroken = between.every(({ picture, below }) => picture > 0.05 * gained && below < picture);
  const isEven = gained > during.sync / 2 && lost > 0.1 * gained && lost < 10 * gained;
  // A small loudspeaker leaves the sync far weaker than the picture, but the picture still stops for it.
  const isQuiet = lost > during.sync && lost > 4 * during.picture && during.sync > during.picture / 2;
  return unbroken && (isEven || isQuiet);
}
