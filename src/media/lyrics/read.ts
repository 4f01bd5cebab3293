import { Problem } from '../../core/problem.ts';
import type { LyricLine, Song } from '../../core/song.ts';
import type { Warnings } from '../../core/warnings.ts';
import { ASS } from './ass.ts';
import { type Cue, type LyricFormat, type SourceLine, tooLarge } from './cue.ts';
import { LRC } from './lrc.ts';
import { sourceLines } from './source.ts';
import { SUBTITLES } from './subtitles.ts';
import { singerNumbering, tidyCues } from './tidy.ts';
import { syllablesOf } from './timing.ts';
import { ULTRASTAR } from './ultrastar.ts';

const FORMATS: readonly LyricFormat[] = [ASS, ULTRASTAR, SUBTITLES, LRC];

/** Subtitles with effects run to megabytes; their words do not. An hour of fast rap has half as many characters. */
const MAX_FILE_BYTES = 16 * 2 ** 20;
const MAX_LINE_CHARACTERS = 20_000;
const MAX_SUNG_CHARACTERS = 200_000;
const LATEST_MS = 24 * 3_600_000;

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
  const remedy = 'Send LRC, enhanced LRC, SRT, WebVTT, ASS or UltraStar.';
  throw new Problem(415, 'unknown-lyrics', `The lyrics have no times that can be read. ${remedy}`);
}

function collect(cues: Iterable<Cue>): Cue[] {
  const collected: Cue[] = [];
  let characters = 0;
  for (const cue of cues) {
    for (const { text, startMs, endMs = 0 } of cue.fragments) {
      characters += Math.max(1, text.length);
      if (Math.abs(startMs) <= LATEST_MS && Math.abs(endMs) <= LATEST_MS) continue;
      const detail = `Line ${cue.lineNumber} of the lyrics has a time more than a day from the start. Correct it.`;
      throw new Problem(422, 'bad-lyrics', detail);
    }
    if (characters > MAX_SUNG_CHARACTERS) {
      throw tooLarge(`The lyrics have more than ${MAX_SUNG_CHARACTERS} characters to sing. Send one song at a time.`);
    }
    collected.push(cue);
  }
  return collected;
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
    return { ...line, syllables };
  });
  const isOver = ({ syllables }: LyricLine): boolean => syllables.every(({ endMs }) => endMs + offsetMs < 0);
  const left = moved.filter((_, index) => !isOver(lines[index]));
  return left.length > 0 ? left : moved.slice(-1);
}

/** Reads a lyric file of any format, which it tells by the content. */
export function readLyrics(bytes: Uint8Array, options: ReadOptions, warnings: Warnings): Song {
  const { charset, offsetMs = 0, durationMs = Infinity } = options;
  if (bytes.length > MAX_FILE_BYTES) {
    throw tooLarge(`The lyrics are over ${MAX_FILE_BYTES / 2 ** 20} MB. Music goes in the part "audio".`);
  }
  const source = sourceLines(bytes, charset, warnings);
  const format = formatOf(source);
  const long = source.find(({ text }) => text.length > MAX_LINE_CHARACTERS);
  if (long) throw tooLarge(`Line ${long.number} of the lyrics has over ${MAX_LINE_CHARACTERS} characters. Split it.`);

  const { title, artist, cues: found } = format.read(source, warnings);
  const cues = tidyCues(collect(found));
  const singerOf = singerNumbering(warnings);
  const lines = syllablesOf(cues, durationMs - offsetMs).flatMap((syllables, index) =>
    syllables[0].text ? [{ syllables, singer: singerOf(cues[index]), lineNumber: cues[index].lineNumber }] : [],
  );
  if (lines.length === 0) throw new Problem(422, 'no-lyrics', 'The lyrics have no words at their times. Add them.');
  return { title, artist, lines: shifted(lines, offsetMs, warnings) };
}
