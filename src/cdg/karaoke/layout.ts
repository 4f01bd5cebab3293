// Decides where each row goes and when it may appear. When its packets are sent is the scheduler's business.
import { packetsIn } from '../packet.ts';
import type { Band, Grid } from './grid.ts';
import type { Look } from './look.ts';
import type { Row } from './rows.ts';
import { blankSign, countdownSign, lyricSign, type Sign } from './sign.ts';

/** Silence this long empties the screen, and earns a countdown. */
export const PAUSE = packetsIn(5);
/** How long before the singing a verse appears. */
export const VERSE_LEAD = packetsIn(5);
/** How long a verse stays once it is sung. */
export const VERSE_LINGER = packetsIn(1);
/** What a whole countdown takes, and the shortest. */
const COUNTDOWN_LEAD = packetsIn(3.5);
const LEAST_COUNTDOWN_LEAD = packetsIn(1.5);
/** A slot that is busy until this close to a row's start is passed over. */
const LEAST_LINE_LEAD = packetsIn(1);
/** A pause this long is a break, and is announced. */
const BREAK = packetsIn(15);
/** However else a layout would like it, a row may be drawn from this long before it is sung. */
const LINE_LEAD = packetsIn(2.5);
const PAGE_LINGER = packetsIn(0.4);

/** What is shown between two clears of the screen. */
export interface Passage {
  /** In the order in which they are drawn. */
  readonly signs: readonly Sign[];
  readonly clearAt: number;
  /** It follows a break, which lasts until it may be shown. The singing goes on at `resumesAt`. */
  readonly afterBreak?: { readonly showAt: number; readonly resumesAt: number };
}

export interface Stage {
  readonly look: Look;
  readonly grid: Grid;
  /** How far below the top of its slot a row's box lies. */
  readonly drop: number;
}

const endOf = (rows: readonly Row[]): number => rows.reduce((end, row) => Math.max(end, row.end), 0);

const heldUntilOf = (rows: readonly Row[]): number => rows.reduce((end, row) => Math.max(end, row.heldUntil), 0);

/** For each row that follows a pause in which nobody sings, the length of that pause. */
function pausesOf(rows: readonly Row[]): Map<Row, number> {
  const pauses = new Map<Row, number>();
  let sungUntil = -Infinity;
  for (const row of rows) {
    if (row.start - sungUntil >= PAUSE) pauses.set(row, row.start - sungUntil);
    sungUntil = Math.max(sungUntil, row.end);
  }
  return pauses;
}

/** Splits rows at the pauses, but for those through which a line may in truth be sung. */
function versesOf(rows: readonly Row[], pauses: ReadonlyMap<Row, number>): Row[][] {
  const verses: Row[][] = [];
  let heldUntil = -Infinity;
  for (const row of rows) {
    if (pauses.has(row) && row.start - heldUntil >= COUNTDOWN_LEAD) verses.push([]);
    verses[verses.length - 1].push(row);
    heldUntil = Math.max(heldUntil, row.heldUntil);
  }
  return verses;
}

/**
 * The slots take turns, but one whose line is still being sung is passed over for the one that is free first.
 * Through a short rest the sung line stays, because it shows the singer where to go on.
 */
function roll(verse: readonly Row[], verseShowAt: number, { grid, drop }: Stage): Passage[] {
  const busyUntil = grid.slots.map(() => -Infinity);
  let slot = -1;
  const signs = verse.map((row, index) => {
    slot = (slot + 1) % busyUntil.length;
    if (busyUntil[slot] > row.start - LEAST_LINE_LEAD) slot = busyUntil.indexOf(Math.min(...busyUntil));
    busyUntil[slot] = Math.max(busyUntil[slot], row.end);
    const resumesAt = index < grid.slots.length ? 0 : verse[index - grid.slots.length + 1].start;
    return lyricSign(row, grid.slots[slot], drop, Math.max(verseShowAt, Math.min(resumesAt, row.start - LINE_LEAD)));
  });
  // Old lines below the last would read as if they came after it.
  const end = endOf(verse);
  const stale = grid.slots.filter((_, below) => below > slot && busyUntil[below] < end - VERSE_LINGER);
  const clearAt = Math.max(end + VERSE_LINGER, heldUntilOf(verse));
  return [{ signs: [...signs, ...stale.map((band) => blankSign(band, verseShowAt))], clearAt }];
}

/** A wrapped line stays on one page, unless that would leave the page half empty. */
function pagesOf(verse: readonly Row[], size: number): Row[][] {
  const pages: Row[][] = [];
  for (let first = 0; first < verse.length; first += pages[pages.length - 1].length) {
    const page = verse.slice(first, first + size);
    const splitAt = page.findIndex(({ line }) => line === verse[first + size]?.line);
    pages.push(splitAt > size / 2 ? page.slice(0, splitAt) : page);
  }
  return pages;
}

/**
 * A page goes all at once where there is silence to draw the next in. Otherwise the next is drawn over it while its
 * last line is sung, and that line follows when it is over.
 */
function turnPages(verse: readonly Row[], verseShowAt: number, { grid, drop }: Stage): Passage[] {
  const passages: Passage[] = [];
  const pages = pagesOf(verse, grid.slots.length);
  let signs: Sign[] = [];
  let showAt = verseShowAt;
  let sungUntil = 0;
  for (const [index, page] of pages.entries()) {
    for (const [slot, band] of grid.slots.entries()) {
      signs.push(slot < page.length ? lyricSign(page[slot], band, drop, showAt) : blankSign(band, showAt));
    }
    sungUntil = Math.max(sungUntil, endOf(page));
    const dueAt = (pages[index + 1]?.[0].start ?? Infinity) - LINE_LEAD;
    showAt = Math.min(dueAt, page[page.length - 1].start);
    const heldUntil = heldUntilOf(page);
    if (dueAt < Math.max(sungUntil, heldUntil)) continue;
    const linger = index + 1 < pages.length ? PAGE_LINGER : VERSE_LINGER;
    passages.push({ signs, clearAt: Math.max(sungUntil + linger, heldUntil) });
    signs = [];
  }
  return passages;
}

const ARRANGERS = { roll, page: turnPages };

/** Nothing replaces a row that may still be sung, until it needs that place itself. */
function afterHeldRows(signs: readonly Sign[]): Sign[] {
  const shown = new Map<Band, Sign>();
  return signs.map((sign) => {
    const freeAt = Math.min(shown.get(sign.band)?.heldUntil ?? 0, sign.start - LINE_LEAD);
    shown.set(sign.band, sign);
    return { ...sign, showAt: Math.max(sign.showAt, freeAt) };
  });
}

/** Adds the countdowns to rows that follow a pause through which the screen stays full. */
function withLaterCountdowns(signs: readonly Sign[], rows: readonly Row[], band: Band): Sign[] {
  const starts = new Set(signs.map(({ start }) => start));
  const pending = rows
    .filter(({ start }) => starts.has(start))
    .map((row) => countdownSign(row, band, row.start - COUNTDOWN_LEAD))
    .reverse();
  const all: Sign[] = [];
  for (const sign of signs) {
    while ((pending.at(-1)?.showAt ?? Infinity) < sign.showAt) all.push(...pending.splice(-1));
    all.push(sign);
  }
  return all.concat(pending.reverse());
}

/** `openAt` is when the screen is first free for lyrics. */
export function passagesOf(rows: readonly Row[], openAt: number, stage: Stage): Passage[] {
  const { look, grid } = stage;
  const pauses = pausesOf(rows);
  const countsLater = look.countdown && !grid.slots.includes(grid.countdown);
  let freeAt = openAt;
  return versesOf(rows, pauses).flatMap((verse, index) => {
    const [opening] = verse;
    const showAt = Math.max(freeAt, opening.start - VERSE_LEAD);
    const counted = countsLater ? verse.slice(1).filter((row) => pauses.has(row)) : [];
    const [first, ...later] = ARRANGERS[look.layout](verse, showAt, stage).map(({ signs, clearAt }) => ({
      signs: withLaterCountdowns(afterHeldRows(signs), counted, grid.countdown),
      clearAt,
    }));
    const counts = look.countdown && opening.start - showAt >= LEAST_COUNTDOWN_LEAD;
    const countdown = counts ? [countdownSign(opening, grid.countdown, showAt)] : [];
    const isBreak = index > 0 && (pauses.get(opening) ?? 0) >= BREAK;
    const afterBreak = isBreak ? { showAt, resumesAt: opening.start } : undefined;
    freeAt = (later.at(-1) ?? first).clearAt;
    return [{ ...first, signs: [...countdown, ...first.signs], afterBreak }, ...later];
  });
}
