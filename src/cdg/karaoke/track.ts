import type { Limits } from '../../core/limits.ts';
import type { Song } from '../../core/song.ts';
import type { Typesetter } from '../../core/typesetter.ts';
import type { Warnings } from '../../core/warnings.ts';
import { PACKETS_PER_SECOND, type Packet, packetsIn } from '../packet.ts';
import { writeBreak } from './break-card.ts';
import { dropOf, gridOf, warnOfClipping } from './grid.ts';
import { PAUSE, passagesOf } from './layout.ts';
import { CLEAR_COPIES, freshScreen, type Look, paletteOf, textStyle } from './look.ts';
import { report } from './report.ts';
import { rowsOf } from './rows.ts';
import { OPENING, type Outcome, schedule } from './schedule.ts';
import { Timeline } from './timeline.ts';
import { type Card, titleCard } from './title-card.ts';

/** Without music, the track runs on so long after the last word. */
const TAIL = packetsIn(2);

export interface TrackPlan {
  readonly lines: Song['lines'];
  readonly card: Card;
  readonly look: Look;
  /** Of the music, if there is any. */
  readonly durationMs?: number;
}

export interface Studio {
  readonly typesetter: Typesetter;
  readonly limits: Limits;
  readonly warnings: Warnings;
}

export interface Track {
  readonly stream: Uint8Array;
  /** The most by which a wipe starts after its syllable. */
  readonly lateMs: number;
}

function warnOfOverrun(outcomes: readonly Outcome[], musicEnd: number, warnings: Warnings): void {
  const lines = new Set(outcomes.flatMap(({ sign }) => (sign.end > musicEnd + 1 ? (sign.lineNumber ?? []) : [])));
  const [first] = lines;
  if (first === undefined) return;
  const seconds = (musicEnd / PACKETS_PER_SECOND).toFixed(1);
  const detail = `The audio ends at ${seconds} s, before line ${first} does. The graphics go on to the last word.`;
  warnings.add({ code: 'lyrics-outlast-audio', count: lines.size, first: `line ${first}`, detail });
}

/** Chinese and Japanese draw many of the same characters differently, and only Japanese has kana. */
function languageOf(lines: Song['lines']): string | undefined {
  const has = (script: RegExp): boolean =>
    lines.some(({ syllables }) => syllables.some(({ text }) => script.test(text)));
  if (has(/[\p{Script=Hiragana}\p{Script=Katakana}]/u)) return 'ja';
  return has(/\p{Script=Han}/u) && !has(/\p{Script=Hangul}/u) ? 'zh-Hans' : undefined;
}

/** Makes the graphics of a song. Its clock is never moved: a word at 0:10 turns at packet 3000. */
export function compileTrack({ lines, card, durationMs, ...plan }: TrackPlan, studio: Studio): Track {
  const look = { ...plan.look, language: languageOf(lines) };
  const { typesetter, limits, warnings } = studio;
  const style = textStyle(look, look.size);
  const lineHeight = typesetter.lineHeight(style);
  const grid = gridOf(look, lineHeight);
  const rows = rowsOf(lines, style, typesetter);
  const stage = { look, grid, drop: dropOf(rows, grid.slots[0], lineHeight) };
  warnOfClipping(rows, grid.slots[0], warnings);

  const timeline = new Timeline(limits);
  const intro = titleCard(card, rows[0].start, look, typesetter, warnings);
  timeline.writeAll(0, intro.packets);

  const emptyScreen = (copies: number): Packet[] => freshScreen(look, paletteOf(look), copies);
  let outcomes: Outcome[] = [];
  let clearAt = intro.end;
  let sungAt = 0;
  for (const passage of passagesOf(rows, intro.end, stage)) {
    if (passage.afterBreak) clearAt = writeBreak({ clearAt, ...passage.afterBreak }, look, timeline, studio);
    const copies = clearAt === 0 && rows[0].start < OPENING ? 1 : CLEAR_COPIES;
    const scheduled = schedule(passage.signs, timeline.writeAll(clearAt, emptyScreen(copies)), timeline);
    outcomes = outcomes.concat(scheduled.outcomes);
    sungAt = scheduled.end;
    clearAt = Math.max(passage.clearAt, sungAt);
  }

  const lateMs = report(outcomes, warnings);
  if (durationMs === undefined) return { stream: timeline.tape.finish(sungAt + TAIL), lateMs };
  const musicEnd = packetsIn(durationMs / 1000);
  warnOfOverrun(outcomes, musicEnd, warnings);
  if (musicEnd - sungAt >= PAUSE && musicEnd - clearAt >= TAIL) timeline.writeAll(clearAt, emptyScreen(CLEAR_COPIES));
  return { stream: timeline.tape.finish(Math.max(musicEnd, sungAt)), lateMs };
}
