// In Robot 12 and 36 the lines take turns to carry each colour difference, and a tone in each says whose turn it is.
import type { Baseband } from './baseband.ts';
import type { Layout } from './layout.ts';
import type { Place } from './sync.ts';

const EDGE_MS = 0.5;
/** Both turns must be denied by so much: some programs send the same tone in each. A clean line denies by 1. */
const DENIAL = 1.3;

/** From -1, where a line has the first turn's tone, to 1 for the second's. It is 0 in a mode without turns. */
export function separatorOf(baseband: Baseband, { cycle }: Layout, { ms, offsetHz }: Place): number {
  if (cycle.length < 2) return 0;
  const [first, second] = cycle.map((parts) => {
    const part = parts[parts.findIndex(({ kind }) => kind === 'scan') + 1];
    const hz = part.kind === 'porch' ? part.hz : 0;
    return baseband.tone(hz + offsetHz, ms + part.atMs + EDGE_MS, ms + part.atMs + part.ms - EDGE_MS);
  });
  return (second.power - first.power) / first.totalPower || 0;
}

/** The index, from `start` on, of the line from which the tones deny the lines' numbers, if there is one. */
export function outOfTurnFrom(
  lines: readonly { readonly line: number; readonly separator: number }[],
  phase: number,
  start: number,
): number | undefined {
  const agreement = [0, 0];
  let from = start;
  for (let at = start; at < lines.length; at++) {
    const { line, separator } = lines[at];
    const turn = Math.abs(line + phase) % 2;
    agreement[turn] += turn === 1 ? separator : -separator;
    if (Math.max(agreement[0], agreement[1]) < -DENIAL) return from;
    if (agreement[0] + agreement[1] < 0) continue;
    agreement.fill(0);
    from = at + 1;
  }
  return undefined;
}
