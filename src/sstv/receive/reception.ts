import { type Acquisition, isNamedBy, SLIVER_MS } from './acquire.ts';
import type { Baseband } from './baseband.ts';
import { FSK_ID_WAIT_MS } from './fsk-id.ts';
import { findHeaders, type Header } from './header.ts';
import { firstSyncMs } from './identify.ts';
import { LAYOUTS, type Layout, layoutsLike } from './layout.ts';
import { type Lead, SWEEP_MS } from './scanner.ts';
import { type Sync, syncsOf } from './sync.ts';
import type { ToneMapper } from './tone-map.ts';
import { AFTER_HEADER, UNANNOUNCED } from './train.ts';

/** A picture whose sync stays away for this long has ended. */
const LONGEST_FADE_MS = 30_000;
/** However much silence is put into a picture, the baseband holds no more of it than this. */
const LONGEST_PICTURE_MS = 540_000;
/** Another station may break in for so long, and then the picture has so many lines to show that it goes on. */
const BREAK_IN = { ms: 8000, lines: 5 };
const SHORTEST_HEADER_MS = 370;
/** Lines this near to where a header puts them are its own. */
const HEADER_FIT_MS = 4;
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
  readonly #mapper: ToneMapper;
  /** The line after the last that the picture can have. */
  readonly #endLine: number;
  #nextLine: number;
  /** Whether another picture at the same line rate has been announced since the last sync, and if so how it lies. */
  #successor: 'none' | 'outOfStep' | 'inStep' = 'none';

  constructor(baseband: Baseband, mapper: ToneMapper, acquisition: Acquisition) {
    const { tracker, identity, firstLine, fromTop } = acquisition;
    this.acquisition = acquisition;
    this.#baseband = baseband;
    this.#mapper = mapper;
    this.#endLine = firstLine + identity.layout.lineCount + (fromTop ? 0 : identity.layout.phasingLines);
    this.#nextLine = tracker.lastTrusted.line + 1;
  }

  get hasLastLine(): boolean {
    return this.#nextLine >= this.#endLine;
  }

  /** Whether what is heard is still taken for this picture, so that no other need be looked for. */
  get holdsChannel(): boolean {
    const { lastTrusted, lineMs } = this.acquisition.tracker;
    if (this.hasLastLine) return lastTrusted.line >= this.#endLine - 1;
    return (
      this.#successor !== 'inStep' && this.#baseband.endMs < lastTrusted.ms + BREAK_IN.ms + BREAK_IN.lines * lineMs
    );
  }

  /** Whether nothing more of the picture, or of an ID after it, can come. */
  get isOver(): boolean {
    const nowMs = this.#baseband.endMs;
    const { syncs, lastTrusted } = this.acquisition.tracker;
    if (this.hasLastLine) return nowMs > this.endOf(this.#endLine - 1) + FSK_ID_WAIT_MS;
    return nowMs > Math.min(lastTrusted.ms + LONGEST_FADE_MS, syncs[0].ms + LONGEST_PICTURE_MS);
  }

  endOf(line: number): number {
    const { tracker, identity } = this.acquisition;
    const { leadMs, lineMs } = identity.layout;
    return tracker.expectMs(line) + tracker.lineMs * (1 - leadMs / lineMs);
  }

  /** Listens for the sync of each line that has arrived. */
  follow(): void {
    const { tracker } = this.acquisition;
    while (this.#nextLine < this.#endLine && this.#successor !== 'inStep') {
      if (this.endOf(this.#nextLine) > this.#baseband.endMs + SLIVER_MS) return;
      this.#hear(this.#nextLine++);
      if (tracker.keepTurns()) this.#nextLine = tracker.lastTrusted.line + 1;
    }
  }

  /** Takes up a train that is this picture's own, and was too faint for the tracker to find. */
  resume({ train, layout }: Lead): boolean {
    const { tracker, identity } = this.acquisition;
    const sameRate = Math.abs(train.lineMs / tracker.lineMs - 1) < 2 * UNANNOUNCED.clockError;
    const seeds =
      sameRate && layout.mode.band === identity.layout.mode.band && syncsOf(this.#baseband, identity.layout, train);
    return seeds ? this.#jumpTo(seeds) : false;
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

  #hear(line: number): void {
    const { tracker } = this.acquisition;
    const last = tracker.lastTrusted;
    if (!tracker.listen(line)) {
      const seeds = this.#successor === 'none' && tracker.findJump(line, 1, line === this.#endLine - 1);
      if (seeds) this.#jumpTo(seeds);
    } else if (tracker.lastTrusted !== last) {
      const sync = tracker.lastTrusted;
      const isNew =
        line > last.line + 1 && this.#headersBetween(last, sync).some((header) => this.#leadsTo(header, sync));
      this.#successor = isNew ? 'inStep' : 'none';
      if (isNew) tracker.endAt(last);
    }
  }

  #jumpTo(seeds: readonly Sync[]): boolean {
    const { tracker } = this.acquisition;
    const announces = (header: Header): boolean =>
      this.#siblings().some((layout) => isNamedBy(header, layout)) || this.#leadsTo(header, seeds[0]);
    if (this.#successor === 'none' && this.#headersBetween(tracker.lastTrusted, seeds[0]).some(announces))
      this.#successor = 'outOfStep';
    if (this.#successor !== 'none' || !tracker.jumpTo(seeds, 1, this.#endLine)) return false;
    this.#nextLine = tracker.lastTrusted.line + 1;
    return true;
  }

  #headersBetween(from: Sync, to: Sync): Header[] {
    const headers: Header[] = [];
    for (let ms = from.ms; ms < to.ms - SHORTEST_HEADER_MS; ms += SWEEP_MS)
      headers.push(...findHeaders(this.#baseband, this.#mapper.map(ms, Math.min(SWEEP_MS, to.ms - ms))));
    return headers;
  }

  /** The layouts that have about this picture's line rate. */
  #siblings(): Layout[] {
    const { tracker, identity } = this.acquisition;
    return layoutsLike(LAYOUTS, identity.layout, tracker.lineMs, AFTER_HEADER.clockError);
  }

  /** Whether a sync is where a header would have one, unless the header is plainly of a mode with other lines. */
  #leadsTo(header: Header, { ms }: Sync): boolean {
    const { lineMs } = this.acquisition.tracker;
    const named = LAYOUTS.filter((layout) => isNamedBy(header, layout));
    return this.#siblings().some((layout) => {
      const sinceMs = ms - firstSyncMs(layout, header);
      const fits = Math.abs(sinceMs - Math.round(sinceMs / lineMs) * lineMs) < HEADER_FIT_MS;
      return fits && (named.length === 0 || named.includes(layout));
    });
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
    const syncIsDue = limitMs > tracker.expectMs(line + 1) + SLIVER_MS;
    return syncIsDue ? tracker.listen(line + 1) : this.#keepsPower(line, endMs, limitMs);
  }

  /** Whether a stretch has about as much sound as the line before `line`. */
  #keepsPower(line: number, fromMs: number, toMs: number): boolean {
    return this.#baseband.power(fromMs, toMs) > this.#baseband.power(this.endOf(line - 2), this.endOf(line - 1)) / 3;
  }
}
