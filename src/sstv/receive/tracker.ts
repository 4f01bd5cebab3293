import { clamp, median } from '../../dsp/statistics.ts';
import type { Baseband } from './baseband.ts';
import type { Identity } from './identify.ts';
import { isClear, LATEST_LINES, linesBetween, pulseBetween, runFrom, type Usual } from './jump.ts';
import { outOfTurnFrom, separatorOf } from './separators.ts';
import { GATE_MS, type Place, remeasureSync, type Sync, syncAt } from './sync.ts';
import { lineMsOf } from './timing.ts';
import { AFTER_HEADER } from './train.ts';

/** A pulse this much weaker than its neighbours is the noise that follows a transmission. */
const LEAST_POWER = 0.03;
/** So many neighbours vote on where a line is. */
const VOTERS = 5;
/** A sync is trusted when it adjoins another, and is one of so many within so many lines. Noise does not get there. */
const TRUST = { syncs: 4, lines: 7 };
/** Up to so many lines between two runs may each have had a jump of their own. */
const MOST_LONE_LINES = 8;
/** However faint, separators have shown a miscount within so many lines. */
const TURN_LINES = 24;

/** Toward the end of the picture, or toward its top. */
export type Way = 1 | -1;

export interface Tracked extends Sync {
  /** Syncs of one run keep step with each other. A jump in the timing begins another. */
  readonly run: number;
  /** See `separatorOf`. */
  readonly separator: number;
}

/** Follows the sync from line to line, coasts where it is lost, and goes on from where it jumps to. */
export class Tracker {
  /** Those that were heard, in order. */
  readonly syncs: Tracked[];
  readonly #baseband: Baseband;
  readonly #identity: Identity;
  #lineMs = 0;
  #runs = 0;
  /** So many syncs have been through `keepTurns`. */
  #turnsKept = 0;
  #firstTrusted: Tracked;
  #lastTrusted: Tracked;

  /** The seeds may have been measured as another layout's. */
  constructor(baseband: Baseband, identity: Identity, seeds: readonly Sync[]) {
    this.#baseband = baseband;
    this.#identity = identity;
    this.syncs = seeds.map((seed) => this.#tracked(remeasureSync(baseband, identity.layout, seed), seed.line, 0));
    this.#firstTrusted = this.syncs[0];
    this.#lastTrusted = this.syncs[seeds.length - 1];
    this.#retime();
  }

  get lineMs(): number {
    return this.#lineMs;
  }

  get firstTrusted(): Sync {
    return this.#firstTrusted;
  }

  get lastTrusted(): Sync {
    return this.#lastTrusted;
  }

  /** When a line's sync should end, by the vote of its neighbours in one run: by default, the nearest. */
  expectMs(line: number, run = this.#nearest(line).run): number {
    const votesMs: number[] = [];
    let earlier = 0;
    for (const sync of this.#around(line, 2 * VOTERS - 1)) {
      if (sync.run !== run) continue;
      votesMs.push(sync.ms + (line - sync.line) * this.#lineMs);
      if (sync.line < line) earlier++;
    }
    const from = clamp(earlier - 2, 0, Math.max(0, votesMs.length - VOTERS));
    return median(votesMs.slice(from, from + VOTERS));
  }

  expect(line: number, run?: number): Place {
    const offsetHz = median(this.#around(line, 2 * VOTERS).map((sync) => sync.offsetHz));
    return { line, ms: this.expectMs(line, run), offsetHz };
  }

  /** Listens for a line's sync where a run would have it, and tells whether it is there. */
  listen(line: number, run = this.#nearest(line).run): boolean {
    const at = this.#indexOf(line);
    if (this.syncs[at]?.line === line) return true;
    const sync = syncAt(this.#baseband, this.#identity.layout, this.expect(line, run));
    if (!sync || sync.power < LEAST_POWER * median(this.#around(line, VOTERS).map(({ power }) => power))) return false;

    const added = this.#tracked(sync, line, run);
    this.syncs.splice(at, 0, added);
    const linesTo = (places: number): number => Math.abs((this.syncs[at + places]?.line ?? Infinity) - line);
    const isBacked = (side: number): boolean => linesTo(side) === 1 && linesTo(side * (TRUST.syncs - 1)) < TRUST.lines;
    if (line > this.#lastTrusted.line && isBacked(-1)) this.#lastTrusted = added;
    if (line < this.#firstTrusted.line && isBacked(1)) this.#firstTrusted = added;
    if (this.syncs.length < 32 || this.syncs.length % 16 === 0) this.#retime();
    return true;
  }

  /**
   * Searches all of a line beyond the trusted ones for syncs that are out of step with them. The picture's outermost
   * line has no other to bear it out.
   */
  findJump(line: number, way: Way, isOutermost: boolean): Sync[] | undefined {
    const anchor = this.#end(way);
    const isAlone = Math.abs(line - anchor.line) < 2;
    if (isAlone && !isOutermost) return undefined;
    const usual = this.#usual(anchor.line);
    const ms = this.expectMs(line);
    const fromMs = ms - (way > 0 ? 1 - LATEST_LINES : LATEST_LINES) * this.#lineMs;
    const pulse = pulseBetween(this.#baseband, usual, fromMs, fromMs + this.#lineMs);
    if (!pulse || Math.abs(pulse.ms - ms) <= GATE_MS) return undefined;
    if (isAlone) return isClear(pulse, usual) ? [pulse] : undefined;
    return runFrom(this.#baseband, usual, pulse, anchor.ms);
  }

  /** Goes on from syncs that lie beyond the trusted ones, unless none of their lines would lie before `limitLine`. */
  jumpTo(seeds: readonly Sync[], way: Way, limitLine: number): boolean {
    const anchor = this.#end(way);
    const near = way > 0 ? seeds[0] : seeds[seeds.length - 1];
    const line = this.#lineOf(near, anchor, way);
    if ((limitLine - line) * way <= 0) return false;

    const run = ++this.#runs;
    const added = seeds.map((seed) => this.#tracked(seed, seed.line + line - near.line, run));
    const at = this.syncs.indexOf(anchor);
    if (way > 0) this.syncs.splice(at + 1, Infinity, ...added);
    else this.syncs.splice(0, at, ...added);
    if (way > 0) this.#lastTrusted = added[added.length - 1];
    else this.#firstTrusted = added[0];
    this.#fillBetween(anchor, way > 0 ? added[0] : added[added.length - 1], way);
    this.#retime();
    return true;
  }

  /** Forgets the syncs after one that was trusted. */
  endAt({ line }: Sync): void {
    this.syncs.length = this.#indexOf(line + 1);
    this.#lastTrusted = this.syncs[this.syncs.length - 1];
  }

  /** Renumbers the lines from where their separators say that one was miscounted. Tells whether it did. */
  keepTurns(): boolean {
    const { syncs } = this;
    const { layout, phase } = this.#identity;
    const start = Math.max(0, this.#turnsKept - TURN_LINES);
    let from = layout.cycle.length > 1 ? outOfTurnFrom(syncs, phase, start) : undefined;
    this.#turnsKept = from ?? syncs.length;
    // A sender that has them the other way round from its first line is read by the count.
    if (from === undefined || (from === 0 && syncs[0].line === 0)) return false;
    // The separator of the line that was hit says nothing.
    if (syncs[from + 1].run !== syncs[from].run) from++;
    const [before, first] = [syncs[from - 1] ?? syncs[from], syncs[from]];
    const lostLines = first.line - before.line - (first.ms - before.ms) / this.#lineMs;
    const by = lostLines > 1 / 2 - LATEST_LINES && first.line - before.line > 1 ? -1 : 1;
    const newRun = ++this.#runs;
    const trusted = [this.#firstTrusted, this.#lastTrusted].map((sync) => syncs.indexOf(sync));
    for (let at = from; at < syncs.length; at++) {
      const { line, run } = syncs[at];
      syncs[at] = { ...syncs[at], line: line + by, run: run === first.run ? newRun : run };
    }
    [this.#firstTrusted, this.#lastTrusted] = trusted.map((at) => syncs[at]);
    return true;
  }

  #end(way: Way): Tracked {
    return way > 0 ? this.#lastTrusted : this.#firstTrusted;
  }

  #tracked(sync: Sync, line: number, run: number): Tracked {
    const { ms, offsetHz, power, share, distinct } = sync;
    const separator = separatorOf(this.#baseband, this.#identity.layout, sync);
    return { line, ms, offsetHz, power, share, distinct, run, separator };
  }

  /** A sync that is in step with the run before the last is counted from that: the last was another station's. */
  #lineOf(sync: Sync, anchor: Tracked, way: Way): number {
    const earlier = way > 0 ? this.syncs.findLast(({ run }) => run !== anchor.run) : undefined;
    for (const { line, ms } of earlier ? [anchor, earlier] : [anchor]) {
      const lines = Math.round((sync.ms - ms) / this.#lineMs);
      if (Math.abs(sync.ms - ms - lines * this.#lineMs) < GATE_MS && (line + lines - anchor.line) * way > 0)
        return line + lines;
    }
    const [fromMs, toMs] = way > 0 ? [anchor.ms, sync.ms] : [sync.ms, anchor.ms];
    // Lines in step with the sync may have gone unnoticed, and the jump lies before them.
    let inStep = 0;
    const isHeard = (lines: number): boolean =>
      toMs - fromMs > (lines + LATEST_LINES) * this.#lineMs &&
      syncAt(this.#baseband, this.#identity.layout, { ...sync, ms: sync.ms - way * lines * this.#lineMs }) !==
        undefined;
    while (isHeard(inStep + 1)) inStep++;
    const [earlyMs, lateMs] = [way > 0 ? 0 : inStep, way > 0 ? inStep : 0].map((lines) => lines * this.#lineMs);
    const lines = linesBetween(this.#baseband, this.#usual(anchor.line), fromMs + earlyMs, toMs - lateMs);
    return anchor.line + way * (inStep + lines);
  }

  /** Hears the lines between an old run and a new one: in step with the new, or else on their own. */
  #fillBetween(anchor: Tracked, seed: Tracked, way: Way): void {
    const usual = this.#usual(anchor.line);
    let near = seed;
    for (let line = seed.line - way; line !== anchor.line; line -= way) {
      if (this.listen(line, near.run)) {
        near = this.#nearest(line);
        continue;
      }
      if (Math.abs(line - anchor.line) > MOST_LONE_LINES) continue;
      const fromAnchorMs = anchor.ms + way * LATEST_LINES * this.#lineMs;
      const stepMs = near.ms + (line - near.line) * this.#lineMs;
      const [fromMs, toMs] = [stepMs - this.#lineMs / 2, stepMs + this.#lineMs / 2];
      const pulse =
        way > 0
          ? pulseBetween(this.#baseband, usual, Math.max(fromMs, fromAnchorMs), toMs)
          : pulseBetween(this.#baseband, usual, fromMs, Math.min(toMs, fromAnchorMs));
      if (!pulse || !isClear(pulse, usual)) continue;
      near = this.#tracked(pulse, line, ++this.#runs);
      this.syncs.splice(this.#indexOf(line), 0, near);
    }
  }

  #usual(line: number): Usual {
    const syncs = this.#around(line, 4 * VOTERS);
    const [offsetHz, power, share] = (['offsetHz', 'power', 'share'] as const).map((measure) =>
      median(syncs.map((sync) => sync[measure])),
    );
    return { layout: this.#identity.layout, lineMs: this.#lineMs, offsetHz, power, share };
  }

  #retime(): void {
    const { layout } = this.#identity;
    const { lineMs } = layout;
    const slackMs = lineMs * 2 * AFTER_HEADER.clockError;
    this.#lineMs = clamp(lineMsOf(this.syncs.slice(-96), layout), lineMs - slackMs, lineMs + slackMs);
  }

  #indexOf(line: number): number {
    return this.syncs.findLastIndex((sync) => sync.line < line) + 1;
  }

  #nearest(line: number): Tracked {
    const at = this.#indexOf(line);
    const [before, after] = [this.syncs[at - 1] ?? this.syncs[at], this.syncs[at] ?? this.syncs[at - 1]];
    return after.line - line < line - before.line ? after : before;
  }

  #around(line: number, count: number): Tracked[] {
    const from = clamp(this.#indexOf(line) - (count >> 1), 0, Math.max(0, this.syncs.length - count));
    return this.syncs.slice(from, from + count);
  }
}
