// Reads the frequency-keyed bits of headers and identifications.
import type { Tone } from '../../dsp/score.ts';
import { best } from '../../dsp/statistics.ts';
import type { BitKeying } from '../signalling.ts';
import type { Baseband } from './baseband.ts';
import type { Sighting } from './tone-map.ts';

/** Left out at both ends of a bit, whose time is known only roughly. */
const SLACK_MS = 3;
const TRIMS_HZ = [-30, -20, -10, 0, 10, 20, 30];

export interface Bit {
  readonly value: number;
  /** The winning tone's share of the channel's power. */
  readonly share: number;
  /** Its power over the loser's. */
  readonly margin: number;
}

/** The tuning at an edge between two tones, more finely than the tone map has it. */
export function tuningAt(baseband: Baseband, { ms, offsetHz }: Sighting, before: Tone, after: Tone): number {
  const powerAt = (hz: number): number =>
    baseband.tone(before.hz + hz, ms - after.ms, ms).power + baseband.tone(after.hz + hz, ms, ms + after.ms).power;
  return best(
    TRIMS_HZ.map((trim) => offsetHz + trim),
    powerAt,
  );
}

export function readBits(
  baseband: Baseband,
  { oneHz, zeroHz, bitMs }: BitKeying,
  fromMs: number,
  offsetHz: number,
  count: number,
): Bit[] {
  return Array.from({ length: count }, (_, index) => {
    const startMs = fromMs + index * bitMs;
    const [zero, one] = [zeroHz, oneHz].map((hz) =>
      baseband.tone(hz + offsetHz, startMs + SLACK_MS, startMs + bitMs - SLACK_MS),
    );
    const [loser, winner] = one.power > zero.power ? [zero, one] : [one, zero];
    return {
      value: winner === one ? 1 : 0,
      share: winner.power / winner.totalPower || 0,
      margin: winner.power / loser.power || 0,
    };
  });
}

/** Lowest bit first. */
export const numberOf = (bits: readonly Bit[]): number =>
  bits.reduce((sum, { value }, index) => sum | (value << index), 0);
