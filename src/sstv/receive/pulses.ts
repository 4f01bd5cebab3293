import { type Band, NARROW, WIDE } from '../mode.ts';
import type { Layout } from './layout.ts';
import {
  BIN_HZ,
  BINS,
  binOf,
  CONTEXT_HOPS,
  HOP_MS,
  isPeak,
  type Sighting,
  type ToneMap,
  TUNING_BINS,
} from './tone-map.ts';

/** Sync pulses of about one length. */
export interface PulseKind {
  readonly band: Band;
  readonly upToMs: number;
  readonly windows: 'short' | 'long';
  /** Two windows, this many hops either side of the middle, cover the pulse. */
  readonly halfHops: number;
  /** Noise passes this some ten times a second. */
  readonly leastShare: number;
}

export const PULSE_KINDS: readonly PulseKind[] = [
  { band: WIDE, upToMs: 7.5, windows: 'short', halfHops: 0, leastShare: 0.42 },
  { band: WIDE, upToMs: 15, windows: 'long', halfHops: 0, leastShare: 0.27 },
  { band: WIDE, upToMs: 20, windows: 'long', halfHops: 2, leastShare: 0.19 },
  { band: NARROW, upToMs: 9, windows: 'long', halfHops: 0, leastShare: 0.27 },
];

export const pulseKindOf = ({ mode, syncMs }: Layout): PulseKind =>
  PULSE_KINDS.filter(({ band, upToMs }) => band === mode.band && syncMs <= upToMs)[0];

/** The middles of the short bursts near the sync's pitch, in order of time. */
export function findPulses(map: ToneMap, { band, upToMs, windows, halfHops, leastShare }: PulseKind): Sighting[] {
  const shares = map[windows];
  const half = halfHops * BINS;
  const shareAt = (at: number): number => (shares[at - half] + shares[at + half]) / 2;
  const lengthHops = Math.ceil(upToMs / HOP_MS);
  const beyond = (lengthHops + 1) * BINS;
  const pulses: Sighting[] = [];
  for (let hop = CONTEXT_HOPS; hop < map.hops - CONTEXT_HOPS; hop++) {
    const nominal = hop * BINS + binOf(band.syncHz);
    for (let at = nominal - TUNING_BINS; at <= nominal + TUNING_BINS; at++) {
      const share = shareAt(at);
      if (share < leastShare) continue;
      const brief = shareAt(at - beyond) < 0.7 * share && shareAt(at + beyond) < 0.7 * share;
      if (brief && isPeak(shareAt, at, lengthHops))
        pulses.push({ ms: map.firstMs + hop * HOP_MS, offsetHz: (at - nominal) * BIN_HZ, share });
    }
  }
  return pulses;
}

/** The index of the first pulse at or after a time. */
export function firstFrom(pulses: readonly Sighting[], ms: number): number {
  let low = 0;
  let high = pulses.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (pulses[middle].ms < ms) low = middle + 1;
    else high = middle;
  }
  return low;
}
