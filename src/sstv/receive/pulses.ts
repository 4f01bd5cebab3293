import { firstWhere } from '../../core/search.ts';
import { type Band, NARROW, WIDE } from '../mode.ts';
import type { Layout } from './layout.ts';
import { BINS, floorsAround, HOP_MS, type Sighting, sightingAt, type ToneMap } from './tone-map.ts';

/** Further than this from the sync's pitch, only strong pulses are looked for. */
export const FAR = { hz: 200, leastShare: 0.5 };

/** Sync pulses of about one length. */
export interface PulseKind {
  readonly band: Band;
  readonly upToMs: number;
  readonly windows: 'short' | 'long';
  /** Two windows, this many hops either side of the middle, cover the pulse. */
  readonly halfHops: number;
  /** The least share at each pitch. */
  readonly floors: Float32Array;
}

/** Noise passes `leastShare` some ten times a second. */
function pulseKind(
  band: Band,
  upToMs: number,
  windows: PulseKind['windows'],
  halfHops: number,
  leastShare: number,
): PulseKind {
  const floors = floorsAround(band.syncHz, (hz) => (hz <= FAR.hz ? leastShare : FAR.leastShare));
  return { band, upToMs, windows, halfHops, floors };
}

export const PULSE_KINDS: readonly PulseKind[] = [
  pulseKind(WIDE, 7.5, 'short', 0, 0.35),
  pulseKind(WIDE, 15, 'long', 0, 0.225),
  pulseKind(WIDE, 20, 'long', 2, 0.16),
  pulseKind(NARROW, 9, 'long', 0, 0.225),
];

export const pulseKindOf = ({ mode, syncMs }: Layout): PulseKind =>
  PULSE_KINDS.filter(({ band, upToMs }) => band === mode.band && syncMs <= upToMs)[0];

/** A quiet sync of 7 to 10 ms is drowned in a long window by the picture at its ends. It still fills a short one. */
const QUIET = {
  beside: PULSE_KINDS[1],
  kind: {
    ...pulseKind(WIDE, 10, 'short', 0, 0),
    floors: floorsAround(WIDE.syncHz, (hz) => (hz <= FAR.hz ? 0.7 : Infinity)),
  },
};

/** The middles of the short bursts that may be syncs, in order of time. */
export function findPulses(map: ToneMap, kind: PulseKind): Sighting[] {
  const pulses = pulsesOf(map, kind);
  if (kind !== QUIET.beside) return pulses;
  const isNew = ({ ms }: Sighting): boolean =>
    !pulses.some((pulse) => Math.abs(pulse.ms - ms) <= 2 * HOP_MS && Math.abs(pulse.offsetHz) <= FAR.hz);
  return [...pulses, ...pulsesOf(map, QUIET.kind).filter(isNew)].sort((a, b) => a.ms - b.ms);
}

function pulsesOf(map: ToneMap, { band, upToMs, windows, halfHops, floors }: PulseKind): Sighting[] {
  const shares = map[windows];
  const half = halfHops * BINS;
  const shareAt = (at: number): number => (shares[at - half] + shares[at + half]) / 2;
  const lengthHops = Math.ceil(upToMs / HOP_MS);
  const beyond = (lengthHops + 1) * BINS;
  const pulses: Sighting[] = [];
  for (const at of map.peaks(shares, [-half, half, -half, half], floors, lengthHops)) {
    const share = shareAt(at);
    const brief = shareAt(at - beyond) < 0.7 * share && shareAt(at + beyond) < 0.7 * share;
    if (brief) pulses.push(sightingAt(map.firstMs, at, band.syncHz, share));
  }
  return pulses;
}

/** The index of the first pulse at or after a time. */
export const firstFrom = (pulses: readonly Sighting[], ms: number): number =>
  firstWhere(pulses.length, (at) => pulses[at].ms >= ms);
