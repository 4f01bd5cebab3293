import type { Warnings } from '../../core/warnings.ts';
import { PACKETS_PER_SECOND } from '../packet.ts';
import { OPENING, type Outcome } from './schedule.ts';

/** A wipe that starts within this is on time. */
const TOLERANCE_MS = 60;

const msOf = (packets: number): number => Math.round((packets * 1000) / PACKETS_PER_SECOND);

/** Warns of what the packets did not stretch to, and returns the worst lateness in milliseconds. */
export function report(outcomes: readonly Outcome[], warnings: Warnings): number {
  let worstMs = 0;
  for (const { sign, lateness, wasWholeInTime, hasOutline } of outcomes) {
    if (sign.lineNumber === undefined) continue;
    const first = `line ${sign.lineNumber}`;
    const lateMs = msOf(lateness);
    const cause =
      sign.start < OPENING
        ? 'the singing starts before there is time to draw it. Set "leadMs" to 2000 or more.'
        : 'the song is too dense there. Use a smaller "size" or more "lines".';
    if (!hasOutline) {
      warnings.add({ code: 'outline-dropped', first, detail: `Line ${sign.lineNumber} has no outline: ${cause}` });
    }
    if (!wasWholeInTime || lateMs > TOLERANCE_MS) {
      warnings.add({ code: 'late-line', first, detail: `Line ${sign.lineNumber} is ${lateMs} ms late: ${cause}` });
    }
    worstMs = Math.max(worstMs, lateMs);
  }
  return worstMs;
}
