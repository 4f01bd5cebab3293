// Decides where each row goes and when it may appear. When its packets are sent is the scheduler's business.
import { packetsIn } from '../packet.ts';
import type { Grid } from './grid.ts';
import type { Look } from './look.ts';
import type { Row } from './rows.ts';
import { blankSign, countdownSign, lyricSign, type Sign } from './sign.ts';

/** Silence this long empties the screen, and earns a countdown. */
export const PAUSE = packetsIn(5);
/** How long before the singing a verse appears. */
export const VERSE_LEAD = packetsIn(5);
/** How long a verse stays once it is sung. */
export const VERSE_LINGER = packetsIn(1);
const LEAST_COUNTDOWN_LEAD = packetsIn(3.5);
/** However else a layout would like it, a row may be drawn from this long before it is sung. */
const LINE_LEAD = packetsIn(2.5);
const PAGE_LINGER = packetsIn(0.4);

/** What is shown between two clears of the screen. */
export interface Passage {
  /** In the order in which they are drawn. */
  readonly signs: readonly Sign[];
  readonly clearAt: number;
}

export interface Stage {
  readonly look: Look;
  readonly grid: Grid;
  /** How far below the top of its slot a row's box lies. */
  readonly drop: number;
}

const endOf = (rows: readonly Row[]): number => rows.reduce((end, row) => Math.max(end, row.end), 0);

/** Splits rows at the pauses in which nobody sings. */
function versesOf(rows: readonly Row[]): Row[][] {
  const verses: Row[][] = [];
  let sungUntil = -Infinity;
  for (const row of rows) {
    if (row.start - sungUntil >= PAUSE) verses.push([]);
    verses[verses.length - 1].push(row);
    sungUntil = Math.max(sungUntil, row.end);
  }
  return verses;
}

/**
 * Each row replaces the one that is over first: the slots take turns, and a line that is still held is passed over.
 * Through a short rest the sung line stays, because it shows the singer where to go on.
 */
function roll(verse: readonly Row[], verseShowAt: number, { grid, drop }: Stage): Passage[] {
  const busyUntil = grid.slots.map(() => -Infinity);
  let slot = 0;
  const signs = verse.map((row, index) => {
    slot = busyUntil.indexOf(Math.min(...busyUntil));
    busyUntil[slot] = Math.max(busyUntil[slot], row.end);
    const resumesAt = index < grid.slots.length ? 0 : verse[index - grid.slots.length + 1].start;
    return lyricSign(row, grid.slots[slot], drop, Math.max(verseShowAt, Math.min(resumesAt, row.start - LINE_LEAD)));
  });
  // Old lines below the last would read as if they came after it.
  const end = endOf(verse);
  const stale = grid.slots.filter((_, below) => below > slot && busyUntil[below] < end - VERSE_LINGER);
  return [{ signs: [...signs, ...stale.map((band) => blankSign(band, verseShowAt))], clearAt: end + VERSE_LINGER }];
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
    if (dueAt < sungUntil) continue;
    passages.push({ signs, clearAt: sungUntil + (index + 1 < pages.length ? PAGE_LINGER : VERSE_LINGER) });
    signs = [];
  }
  return passages;
}

const ARRANGERS = { roll, page: turnPages };

/** `openAt` is when the screen is first free for lyrics. */
export function passagesOf(rows: readonly Row[], openAt: number, stage: Stage): Passage[] {
  let freeAt = openAt;
  return versesOf(rows).flatMap((verse) => {
    const showAt = Math.max(freeAt, verse[0].start - VERSE_LEAD);
    const [first, ...later] = ARRANGERS[stage.look.layout](verse, showAt, stage);
    const counts = stage.look.countdown && verse[0].start - showAt >= LEAST_COUNTDOWN_LEAD;
    const countdown = counts ? [countdownSign(verse[0], stage.grid.countdown, showAt)] : [];
    freeAt = (later.at(-1) ?? first).clearAt;
    return [{ ...first, signs: [...countdown, ...first.signs] }, ...later];
  });
}
