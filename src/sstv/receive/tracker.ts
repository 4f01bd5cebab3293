import { clamp, median } from '../../dsp/statistics.ts';
import type { Baseband } from './baseband.ts';
import type { Layout } from './layout.ts';
import { measureSync, type Place, remeasureSync, type Sync } from './sync.ts';
import { AFTER_HEADER, type Train } from './train.ts';

/** How far from its expected place a sync is looked for, and how far it may be. */
const REACH_MS = 3;
const GATE_MS = 2.2;
const SEED_REACH_MS = 4.5;
/** A pulse this much weaker than its neighbours is the noise that follows a transmission. */
const LEAST_POWER = 0.03;
/** So many neighbours vote on where a line is. */
const VOTERS = 5;
/** A sync is trusted when it adjoins another, and is one of so many within so many lines. Noise does not get there. */
const COMPANY = { syncs: 4, lines: 7 };

/** The time from line to line. A median of many spans, which a jump in the timing does not move. */
export function lineMsOf(syncs: readonly Place[]): number {
  const lag = clamp(syncs.length >> 2, 1, 16);
  return median(syncs.slice(lag).map(({ ms, line }, at) => (ms - syncs[at].ms) / (line - syncs[at].line)));
}

/** A train's pulses, measured finely. Undefined if they do not stand up to that. */
export function syncsOf(baseband: Baseband, layout: Layout, train: Train): Sync[] | undefined {
  const measure = (offsetHz: number): Sync[] =>
    train.pulses.map(({ line, ms }) =>
      measureSync(baseband, layout, { line, ms: ms + layout.syncMs / 2, offsetHz }, SEED_REACH_MS),
    );
  const syncs = measure(median(measure(train.offsetHz).map(({ offsetHz }) => offsetHz))).filter(
    ({ distinct }) => distinct,
  );
  return syncs.length >= Math.max(3, 0.6 * train.pulses.length) ? syncs : undefined;
}

/** Follows the sync from line to line, and coasts where it is lost. */
export class Tracker {
  /** Those that were heard, in order. */
  readonly syncs: Sync[];
  readonly #baseband: Baseband;
  readonly #layout: Layout;
  #lineMs = 0;
  #firstTrusted: Sync;
  #lastTrusted: Sync;

  /** The seeds may have been measured as another layout's. */
  constructor(baseband: Baseband, layout: Layout, seeds: readonly Sync[]) {
    this.#baseband = baseband;
    this.#layout = layout;
    this.syncs = seeds.map((seed) => remeasureSync(baseband, layout, seed));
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

  /** Where a line's sync should be, by the vote of its neighbours. */
  expect(line: number): Place {
    const voters = this.#around(line, VOTERS);
    return {
      line,
      ms: median(voters.map((sync) => sync.ms + (line - sync.line) * this.#lineMs)),
      offsetHz: median(this.#around(line, 2 * VOTERS).map(({ offsetHz }) => offsetHz)),
    };
  }

  /** Listens for a line's sync, and tells whether it is there. */
  listen(line: number): boolean {
    const at = this.#indexOf(line);
    if (this.syncs[at]?.line === line) return true;
    const expected = this.expect(line);
    const sync = measureSync(this.#baseband, this.#layout, expected, REACH_MS);
    const usualPower = median(this.#around(line, VOTERS).map(({ power }) => power));
    if (!sync.distinct || Math.abs(sync.ms - expected.ms) > GATE_MS || sync.power < LEAST_POWER * usualPower)
      return false;

    this.syncs.splice(at, 0, sync);
    const linesTo = (places: number): number => Math.abs((this.syncs[at + places]?.line ?? Infinity) - line);
    const hasCompany = (side: number): boolean =>
      linesTo(side) === 1 && linesTo(side * (COMPANY.syncs - 1)) < COMPANY.lines;
    if (line > this.#lastTrusted.line && hasCompany(-1)) this.#lastTrusted = sync;
    if (line < this.#firstTrusted.line && hasCompany(1)) this.#firstTrusted = sync;
    if (this.syncs.length < 32 || this.syncs.length % 16 === 0) this.#retime();
    return true;
  }

  /** Goes on from syncs that were found afresh, after a jump in the timing. Their lines are numbered as ours. */
  resume(seeds: readonly Sync[]): void {
    this.syncs.splice(this.#indexOf(Math.min(this.#lastTrusted.line + 1, seeds[0].line)), Infinity, ...seeds);
    this.#lastTrusted = seeds[seeds.length - 1];
  }

  #retime(): void {
    const slackMs = this.#layout.lineMs * 2 * AFTER_HEADER.clockError;
    this.#lineMs = clamp(lineMsOf(this.syncs.slice(-96)), this.#layout.lineMs - slackMs, this.#layout.lineMs + slackMs);
  }

  #indexOf(line: number): number {
    return this.syncs.findLastIndex((sync) => sync.line < line) + 1;
  }

  #around(line: number, count: number): Sync[] {
    const from = clamp(this.#indexOf(line) - (count >> 1), 0, Math.max(0, this.syncs.length - count));
    return this.syncs.slice(from, from + count);
  }
}
