import { type Acquisition, renumbered, SLIVER_MS } from './acquire.ts';
import { type Baseband, CENTER_HZ } from './baseband.ts';
import { FSK_ID_WAIT_MS } from './fsk-id.ts';
import type { Lead } from './scanner.ts';
import { syncsOf } from './tracker.ts';
import { UNANNOUNCED } from './train.ts';

/** A picture whose sync stays away for this long has ended. */
const LONGEST_FADE_MS = 30_000;
/** Pulses at a new place belong to the same picture if they come this soon, or are this near the old place. */
const JUMP = { withinMs: 5000, byMs: 30 };
/** So many last lines are kept without their syncs, as long as there is still as much sound. */
const UNHEARD_TAIL_LINES = 8;

export interface Ending {
  readonly lastLine: number;
  /** The signal was still going, so its last line is not the bottom of the picture. */
  readonly brokenOff: boolean;
}

/** One picture, from when it is found until it ends. */
export class Reception {
  readonly acquisition: Acquisition;
  readonly #baseband: Baseband;
  /** The line after the last that the picture can have. */
  readonly #endLine: number;
  #nextLine: number;
  #lastMissMs = -Infinity;

  constructor(baseband: Baseband, acquisition: Acquisition) {
    const { tracker, identity, firstLine, fromTop } = acquisition;
    this.acquisition = acquisition;
    this.#baseband = baseband;
    this.#endLine = firstLine + identity.layout.lineCount + (fromTop ? 0 : identity.layout.phasingLines);
    this.#nextLine = tracker.lastTrusted.line + 1;
  }

  /** When a sync last failed to come. */
  get lastMissMs(): number {
    return this.#lastMissMs;
  }

  get hasLastLine(): boolean {
    return this.#nextLine >= this.#endLine;
  }

  /** Whether nothing more of the picture, or of an ID after it, can come. */
  get isOver(): boolean {
    const nowMs = this.#baseband.endMs;
    if (this.hasLastLine) return nowMs > this.endOf(this.#endLine - 1) + FSK_ID_WAIT_MS;
    return nowMs > this.acquisition.tracker.lastTrusted.ms + LONGEST_FADE_MS;
  }

  endOf(line: number): number {
    const { tracker, identity } = this.acquisition;
    const { leadMs, lineMs } = identity.layout;
    return tracker.expect(line).ms + tracker.lineMs * (1 - leadMs / lineMs);
  }

  /** Listens for the sync of each line that has arrived. */
  follow(): void {
    for (; this.#nextLine < this.#endLine; this.#nextLine++) {
      const endMs = this.endOf(this.#nextLine);
      if (endMs > this.#baseband.endMs + SLIVER_MS) return;
      if (!this.acquisition.tracker.listen(this.#nextLine)) this.#lastMissMs = endMs;
    }
  }

  /** Takes up a train if it is this picture's own, moved by lost samples or a change of path. */
  resume({ train, layout }: Lead): boolean {
    const { tracker, identity } = this.acquisition;
    const sameRate = Math.abs(train.lineMs / tracker.lineMs - 1) < 2 * UNANNOUNCED.clockError;
    const seeds =
      sameRate && layout.mode.band === identity.layout.mode.band && syncsOf(this.#baseband, identity.layout, train);
    if (!seeds) return false;
    const last = tracker.lastTrusted;
    const gapMs = seeds[0].ms - last.ms;
    const lines = Math.max(1, Math.round(gapMs / tracker.lineMs));
    if (gapMs > JUMP.withinMs && Math.abs(gapMs - lines * tracker.lineMs) > JUMP.byMs) return false;
    if (last.line + lines >= this.#endLine) return false;

    tracker.resume(renumbered(seeds, last.line + lines - seeds[0].line));
    for (let line = tracker.lastTrusted.line; line > last.line; line--) tracker.listen(line);
    this.#nextLine = tracker.lastTrusted.line + 1;
    return true;
  }

  /** The last line that is known to belong to the picture and is whole by `limitMs`. */
  lastTrustedLine(limitMs: number): number {
    const { tracker, firstLine } = this.acquisition;
    let line = Math.min(tracker.lastTrusted.line, this.#endLine - 1);
    while (line >= firstLine && this.endOf(line) > limitMs + SLIVER_MS) line--;
    return line;
  }

  /** `limitMs` is where the recording ends, or the next transmission begins. */
  ending(limitMs: number): Ending {
    const lastLine = this.#lastLine(limitMs);
    return { lastLine, brokenOff: lastLine < this.#endLine - 1 && this.#goesOn(lastLine, limitMs) };
  }

  #lastLine(limitMs: number): number {
    const trusted = this.lastTrustedLine(limitMs);
    const final = this.#endLine - 1;
    const inReach = final - trusted <= UNHEARD_TAIL_LINES && this.endOf(final) <= limitMs + SLIVER_MS;
    return this.acquisition.fromTop && inReach && this.#keepsPower(trusted, this.endOf(final - 1), this.endOf(final))
      ? final
      : trusted;
  }

  /** Whether a part of the next line lies between this one and the limit. */
  #goesOn(line: number, limitMs: number): boolean {
    const { tracker } = this.acquisition;
    const endMs = this.endOf(line);
    if (limitMs < endMs + SLIVER_MS || limitMs > endMs + tracker.lineMs) return false;
    const syncIsDue = limitMs > tracker.expect(line + 1).ms + SLIVER_MS;
    return syncIsDue ? tracker.listen(line + 1) : this.#keepsPower(line, endMs, limitMs);
  }

  /** Whether a stretch has about as much sound as the line before `line`. */
  #keepsPower(line: number, fromMs: number, toMs: number): boolean {
    const powerOf = (startMs: number, endMs: number): number =>
      this.#baseband.tone(CENTER_HZ, startMs, endMs).totalPower;
    return powerOf(fromMs, toMs) > powerOf(this.endOf(line - 2), this.endOf(line - 1)) / 3;
  }
}
