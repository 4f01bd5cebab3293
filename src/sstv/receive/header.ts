import { mean } from '../../dsp/statistics.ts';
import { totalMs, type Vis } from '../mode.ts';
import {
  FSK_BITS,
  FSK_GUARD,
  FSK_START,
  FSK_SYMBOL_BITS,
  headerTones,
  LEADER,
  NARROW_OPENING,
  narrow24,
  VIS_BITS,
  VIS_FRAMING,
  vis8,
  vis16,
} from '../signalling.ts';
import type { Baseband } from './baseband.ts';
import { type Bit, numberOf, readBits, tuningAt } from './keying.ts';
import { findEdges, type Sighting, type ToneMap } from './tone-map.ts';

/** From the edge by which a header is found to its end, at the most. */
export const HEADER_TAIL_MS = 600;

/** Noise alone gives a bit a share of about 0.02. */
const LEAST_SHARE = 0.1;
const CLEAR = { share: 0.15, margin: 6 };

/** Both leaders and the break between them, as libsstv sends them at high rates. */
const SHORT_LEADERS_MS = 73;

export interface Header {
  readonly vis: Vis;
  readonly startMs: number;
  readonly endMs: number;
  readonly offsetHz: number;
  /** Its parity is wrong. Some programs send it so. */
  readonly damaged: boolean;
  /** No bit is in doubt. */
  readonly clear: boolean;
}

function headerOf(vis: Vis, bits: readonly Bit[], endMs: number, offsetHz: number): Header {
  const clear = bits.every(({ share, margin }) => share > CLEAR.share && margin > CLEAR.margin);
  // The bytes of a long code have odd parity.
  const damaged = vis.type !== 'narrow24' && bits.reduce((sum, { value }) => sum + value, 0) % 2 === 1;
  return { vis, startMs: endMs - totalMs(headerTones(vis)), endMs, offsetHz, damaged, clear };
}

/** A tone's share of the power, for the length of a bit. */
function shareOf(baseband: Baseband, hz: number, fromMs: number): number {
  const { power, totalPower } = baseband.tone(hz, fromMs, fromMs + VIS_BITS.bitMs);
  return power / totalPower || 0;
}

/** `edge` is the start of the start bit. */
function readVis(baseband: Baseband, edge: Sighting): Header | undefined {
  const offsetHz = tuningAt(baseband, edge, LEADER, VIS_FRAMING);
  const firstMs = edge.ms + VIS_FRAMING.ms;
  const all = readBits(baseband, VIS_BITS, firstMs, offsetHz, 16);
  const long = vis16(numberOf(all) >> 8);
  const isLong = long.wire === numberOf(all);
  const bits = isLong ? all : all.slice(0, 8);
  const stopMs = firstMs + bits.length * VIS_BITS.bitMs;
  const bitShare = mean(bits.map(({ share }) => share));
  if (bitShare < LEAST_SHARE || shareOf(baseband, VIS_FRAMING.hz + offsetHz, stopMs) < LEAST_SHARE / 2)
    return undefined;
  const header = headerOf(
    isLong ? long : { ...vis8(numberOf(bits) & 0x7f), wire: numberOf(bits) },
    bits,
    stopMs + VIS_FRAMING.ms,
    offsetHz,
  );
  const leader = [1, 3, 5, 7].map((at) =>
    shareOf(baseband, LEADER.hz + offsetHz, header.startMs + at * VIS_BITS.bitMs),
  );
  return mean(leader) > bitShare / 2 ? header : { ...header, startMs: edge.ms - SHORT_LEADERS_MS };
}

function readNarrow(baseband: Baseband, edge: Sighting): Header | undefined {
  const firstMs = edge.ms + FSK_START.ms;
  const offsetHz = tuningAt(baseband, edge, FSK_GUARD, FSK_START);
  // A picture has many such edges, and the first symbol rules out nearly all.
  if (numberOf(readBits(baseband, FSK_BITS, firstMs, offsetHz, FSK_SYMBOL_BITS)) !== NARROW_OPENING) return undefined;
  const bits = readBits(baseband, FSK_BITS, firstMs, offsetHz, 24);
  const vis = narrow24(numberOf(bits.slice(12, 18)));
  return vis.wire === numberOf(bits)
    ? headerOf(vis, bits, firstMs + bits.length * FSK_BITS.bitMs, offsetHz)
    : undefined;
}

/** Needs only the last 20 ms of a leader, since some programs send little more. */
export const findHeaders = (baseband: Baseband, map: ToneMap): Header[] =>
  [
    ...findEdges(map, LEADER, VIS_FRAMING).flatMap((edge) => readVis(baseband, edge) ?? []),
    ...findEdges(map, FSK_GUARD, FSK_START).flatMap((edge) => readNarrow(baseband, edge) ?? []),
  ].sort((a, b) => a.endMs - b.endMs);
