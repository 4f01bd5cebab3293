import { Problem } from '../../core/problem.ts';
import type { LyricLine, Song } from '../../core/song.ts';
import type { Warnings } from '../../core/warnings.ts';
import { ASS } from './ass.ts';
import { withoutCredits } from './credits.ts';
import {
  badLyrics,
  type Cue,
  type DocumentFormat,
  LATEST_MS,
  type LyricFormat,
  type Sheet,
  type SourceLine,
  textOf,
  tooLarge,
  unknownLyrics,
} from './cue.ts';
import { LRC } from './lrc.ts';
import { withoutMarkedRepeats } from './marked-repeats.ts';
import { MAX_LINE_CHARACTERS, sourceLines, sourceText } from './source.ts';
import { SUBTITLES } from './subtitles.ts';
import { singerNumbering, tidyCues } from './tidy.ts';
import { timesOf } from './timing.ts';
import { TTML } from './ttml.ts';
import { ULTRASTAR } from './ultrastar.ts';
import { withEveryWordTimed } from './untimed-words.ts';
import { WHISPER } from './whisper.ts';

const DOCUMENTS: readonly DocumentFormat[] = [TTML, WHISPER];
const FORMATS: readonly LyricFormat[] = [ASS, ULTRASTAR, SUBTITLES, LRC];

/** Subtitles with effects run to megabytes; their words do not. An hour of fast rap has half as many characters. */
const MAX_FILE_BYTES = 16 * 2 ** 20;
const MAX_SUNG_CHARACTERS = 200_000;
/** A file may hold each line so many times, once for each of its words. */
const REPEATS = 10;

export interface ReadOptions {
  readonly charset?: string;
  /** Moves every time. Positive is later. */
  readonly offsetMs?: number;
  /** The length of the music, where it is known. */
  readonly durationMs?: number;
}

function formatOf(lines: readonly SourceLine[]): LyricFormat {
  for (const { text } of lines) {
    const format = FORMATS.find(({ signature }) => signature.test(text.slice(0, 200)));
    if (format) return format;
  }
  throw unknownLyrics();
}

const lineTooLong = (lineNumber: number): Problem =>
  tooLarge(`Line ${lineNumber} of the lyrics has over ${MAX_LINE_CHARACTERS} characters. Split it.`);

const songTooLong = (): Problem =>
  tooLarge(`The lyrics have more than ${MAX_SUNG_CHARACTERS} characters to sing. Send one song at a time.`);

function sheetOf(text: string, warnings: Warnings): Sheet {
  const document = DOCUMENTS.find(({ matches }) => matches(text));
  if (document) return document.read(text, warnings);
  const lines = sourceLines(text);
  const format = formatOf(lines);
  const long = lines.find((line) => line.text.length > MAX_LINE_CHARACTERS);
  if (long) throw lineTooLong(long.number);
  return format.read(lines, warnings);
}

function collect(found: Iterable<Cue>, warnings: Warnings): Cue[] {
  const collected: Cue[] = [];
  let characters = 0;
  for (const cue of found) {
    for (const { text, startMs, endMs = 0 } of cue.fragments) {
      characters += Math.max(REPEATS, text.length);
      if (Math.abs(startMs) > LATEST_MS || Math.abs(endMs) > LATEST_MS || (cue.shownMs ?? 0) > LATEST_MS) {
        throw badLyrics(cue.lineNumber, 'has a time more than a day from the start. Correct it.');
      }
    }
    if (textOf(cue).length > MAX_LINE_CHARACTERS) throw lineTooLong(cue.lineNumber);
    if (characters > REPEATS * MAX_SUNG_CHARACTERS) throw songTooLong();
    collected.push(withEveryWordTimed(cue, warnings));
  }
  const cues = withoutMarkedRepeats(collected);
  if (cues.reduce((sum, cue) => sum + textOf(cue).length, 0) > MAX_SUNG_CHARACTERS) throw songTooLong();
  return cues;
}

/** Words that would start before zero start at zero, and lines that would be over by then are left out. */
function shifted(lines: readonly LyricLine[], offsetMs: number, warnings: Warnings): LyricLine[] {
  const move = (ms: number): number => Math.max(0, ms + offsetMs);
  const moved = lines.map((line) => {
    if (line.syllables[0].startMs + offsetMs < 0) {
      const detail = `Line ${line.lineNumber} starts before the track: such words move to 0:00, and lines that end by then are left out.`;
      warnings.add({ code: 'before-start', first: `line ${line.lineNumber}`, detail });
    }
    const syllables = line.syllables.map((syllable) => ({
      ...syllable,
      startMs: move(syllable.startMs),
      endMs: move(syllable.endMs),
    }));
    return { ...line, syllables, heldUntilMs: line.heldUntilMs && move(line.heldUntilMs) };
  });
  const isOver = ({ syllables }: LyricLine): boolean => syllables.every(({ endMs }) => endMs + offsetMs < 0);
  const left = moved.filter((_, index) => !isOver(lines[index]));
  return left.length > 0 ? left : moved.slice(-1);
}

/** Reads a lyric file of any format, which it tells by the content. */
export function readLyrics(bytes: Uint8Array, options: ReadOptions, warnings: Warnings): Song {
  if (bytes.length > MAX_FILE_BYTES) {
    throw tooLarge(`The lyrics are over ${MAX_FILE_BYTES / 2 ** 20} MB. Music goes in the part "audio".`);
  }
  const sheet = sheetOf(sourceText(bytes, options.charset, warnings), warnings);
  const offsetMs = (options.offsetMs ?? 0) + (sheet.offsetMs ?? 0);
  const cues = withoutCredits(tidyCues(collect(sheet.cues, warnings)), warnings);
  const singerOf = singerNumbering(warnings);
  const lines = timesOf(cues, (options.durationMs ?? Infinity) - offsetMs).flatMap((times, index) =>
    times.syllables[0].text ? [{ ...times, singer: singerOf(cues[index]), lineNumber: cues[index].lineNumber }] : [],
  );
  if (lines.length === 0) throw new Problem(422, 'no-lyrics', 'The lyrics have no words at their times. Add them.');
  return { title: sheet.title, artist: sheet.artist, lines: shifted(lines, offsetMs, warnings) };
}
