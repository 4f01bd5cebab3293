// Finds the sync again where samples were lost or put in, and counts the lines across the jump.
import { mean } from '../../dsp/statistics.ts';
import type { Baseband } from './baseband.ts';
import type { Layout } from './layout.ts';
import { measureSync, type Sync, syncAt } from './sync.ts';

/** What a picture's syncs have been like. */
export interface Usual {
  readonly layout: Layout;
  readonly lineMs: number;
  readonly offsetHz: number;
  readonly power: number;
  readonly share: number;
}

/** Samples are lost more often than repeated: a sync up to this part of a line late is late, and beyond it early. */
export const LATEST_LINES = 0.3;
const STEPS_A_PULSE = 3;
/** Beside the usual sync. */
const LEAST = { power: 0.1, share: 0.6 };
/** Noise does not reach this share of the channel's power, nor much of a sync's. */
const CLEAR = { share: 0.6, ofUsual: 0.7 };
/** Two clear syncs in step prove a jump. Of fainter ones it takes so many in so many lines. */
const FAINT_PROOF = { syncs: 5, lines: 6 };
/** A longer silence is a fade, in which the sender went on. */
const SILENCE = { longestMs: 2500, cellMs: 2, power: 0.2, slackMs: 6 };

export const isClear = ({ share, power }: Sync, usual: Usual): boolean =>
  share > Math.max(CLEAR.share, CLEAR.ofUsual * usual.share) && power > LEAST.power * usual.power;

/** The pulse that is most like a sync, of those that end between two times. Its line is 0. */
export function pulseBetween(baseband: Baseband, usual: Usual, fromMs: number, toMs: number): Sync | undefined {
  const { layout, offsetHz } = usual;
  const stepMs = layout.syncMs / STEPS_A_PULSE;
  const shares: number[] = [];
  let [bestMs, bestFall] = [0, 0];
  for (let ms = fromMs; ms <= toMs + layout.syncMs; ms += stepMs) {
    const { power, totalPower } = baseband.tone(layout.mode.band.syncHz + offsetHz, ms - layout.syncMs, ms);
    shares.push(power > LEAST.power * usual.power ? power / totalPower : 0);
    const fall = (shares.at(-1 - STEPS_A_PULSE) ?? 0) - shares[shares.length - 1];
    if (fall > bestFall) [bestMs, bestFall] = [ms - layout.syncMs, fall];
  }
  if (bestFall < (LEAST.share * usual.share) / 2) return undefined;
  const sync = measureSync(baseband, layout, { line: 0, ms: bestMs, offsetHz }, stepMs);
  return sync.distinct ? sync : undefined;
}

/** The bits of an ID or a header end as a sync does, but last longer. */
function isBrief(baseband: Baseband, { layout, offsetHz }: Usual, { ms, power }: Sync): boolean {
  const startMs = ms - layout.syncMs - 1;
  return baseband.tone(layout.mode.band.syncHz + offsetHz, startMs - layout.syncMs, startMs).power < power / 2;
}

/** A mode with a half, a third or a fifth of the line's length keeps step too. */
function isFasterMode(baseband: Baseband, usual: Usual, syncs: readonly Sync[]): boolean {
  const { layout, lineMs, offsetHz } = usual;
  return [2, 3, 5].some((parts) =>
    syncs.every(({ ms }) => {
      const between = syncAt(baseband, layout, { line: 0, ms: ms - lineMs / parts, offsetHz });
      return between !== undefined && between.share > LEAST.share * usual.share;
    }),
  );
}

/** A pulse and those that keep step with it on the way to `limitMs`, in order, if they are enough to be believed. */
export function runFrom(baseband: Baseband, usual: Usual, pulse: Sync, limitMs: number): Sync[] | undefined {
  const { layout, lineMs, offsetHz } = usual;
  const way = Math.sign(limitMs - pulse.ms);
  const room = Math.abs(limitMs - pulse.ms) / lineMs - LATEST_LINES;
  const run = [pulse];
  for (let lines = 1; lines < Math.min(room, FAINT_PROOF.lines); lines++) {
    const sync = syncAt(baseband, layout, { line: way * lines, ms: pulse.ms + way * lines * lineMs, offsetHz });
    if (sync && sync.power > LEAST.power * usual.power) run.push(sync);
    if (lines + 1 - run.length > FAINT_PROOF.lines - FAINT_PROOF.syncs) return undefined;
    const isProved =
      lines === 1
        ? run.length === 2 && run.every((one) => isClear(one, usual))
        : run.length >= FAINT_PROOF.syncs && mean(run.map(({ share }) => share)) > LEAST.share * usual.share;
    if (!isProved) continue;
    const isOurs = run.some((one) => isBrief(baseband, usual, one)) && !isFasterMode(baseband, usual, run);
    return isOurs ? run.sort((a, b) => a.ms - b.ms) : undefined;
  }
  return undefined;
}

function silenceMs(baseband: Baseband, usual: Usual, fromMs: number, toMs: number): number {
  let [longest, lasted] = [0, 0];
  for (let ms = fromMs; ms < toMs; ms += SILENCE.cellMs) {
    const isSilent = baseband.power(ms, ms + SILENCE.cellMs) < SILENCE.power * usual.power;
    lasted = isSilent ? lasted + SILENCE.cellMs : 0;
    longest = Math.max(longest, lasted);
  }
  return longest;
}

/** How many lines were sent from one sync to another that is out of step with it. */
export function linesBetween(baseband: Baseband, usual: Usual, fromMs: number, toMs: number): number {
  const { lineMs } = usual;
  const gapMs = toMs - fromMs;
  if (gapMs < SILENCE.longestMs + 2 * lineMs) {
    const soundMs = gapMs - silenceMs(baseband, usual, fromMs, toMs);
    const lines = Math.round(soundMs / lineMs);
    if (lines > 0 && Math.abs(soundMs - lines * lineMs) < SILENCE.slackMs) return lines;
  }
  return Math.max(1, Math.ceil(gapMs / lineMs - LATEST_LINES));
}
