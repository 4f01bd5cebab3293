// What the readers of the lyric formats have in common.
import { Problem, quote } from '../../core/problem.ts';
import type { Warning, Warnings } from '../../core/warnings.ts';

/** A line of the file that is not blank. */
export interface SourceLine {
  readonly text: string;
  readonly number: number;
}

/** Text with the times that the file gives for it. One with no text only ends the one before. */
export interface Fragment {
  readonly text: string;
  /** NaN for a word that the file leaves untimed. */
  readonly startMs: number;
  readonly endMs?: number;
  readonly isSudden?: boolean;
}

/** A stretch of text with one look. Two styles are only ever compared. */
export interface Span {
  readonly text: string;
  readonly style: string;
}

/** A line of the song as the file has it. One with no text only ends the one before. */
export interface Cue {
  readonly fragments: readonly Fragment[];
  /** The line's own time, where the file gives one besides those of its words. */
  readonly shownMs?: number;
  /** When a subtitle leaves the screen, which may be long after it was sung. */
  readonly hiddenMs?: number;
  /** The same text by its looks. */
  readonly spans?: readonly Span[];
  /** A singer's number from 0, or a name. */
  readonly voice?: number | string;
  readonly lineNumber: number;
}

export interface Sheet {
  readonly title?: string;
  readonly artist?: string;
  /** Moves every time. Positive is later. */
  readonly offsetMs?: number;
  /** Made on demand, so that a file that expands without end is stopped in time. */
  readonly cues: Iterable<Cue>;
}

export interface LyricFormat {
  /** Matches a line that only this format has. */
  readonly signature: RegExp;
  read(lines: readonly SourceLine[], warnings: Warnings): Sheet;
}

/** A format whose line ends mean nothing. */
export interface DocumentFormat {
  matches(text: string): boolean;
  read(text: string, warnings: Warnings): Sheet;
}

export const LATEST_MS = 24 * 3_600_000;

export const startOf = ({ fragments }: Cue): number => fragments[0].startMs;
export const textOf = ({ fragments }: Cue): string => fragments.map(({ text }) => text).join('');

export const badLyrics = (lineNumber: number, rest: string): Problem =>
  new Problem(422, 'bad-lyrics', `Line ${lineNumber} of the lyrics ${rest}`);

export const unknownLyrics = (): Problem =>
  new Problem(
    415,
    'unknown-lyrics',
    "The lyrics have no times that can be read. Send LRC, enhanced LRC, SRT, WebVTT, ASS or UltraStar, or TTML or Whisper's JSON.",
  );

export const badLine = ({ text, number }: SourceLine, remedy: string): Problem =>
  new Problem(422, 'bad-lyrics', `Line ${number} of the lyrics, ${quote(text.trim())}, cannot be read. ${remedy}`);

export const untimedLine = (lineNumber: number): Omit<Warning, 'count'> => ({
  code: 'untimed-line',
  first: `line ${lineNumber}`,
  detail: `Line ${lineNumber} does not begin with a time, and is not shown.`,
});

export const tooLarge = (detail: string): Problem => new Problem(413, 'lyrics-too-large', detail);

/** An hour of speech with every word timed has a tenth as many. */
const MAX_NODES = 200_000;

/** For the parts of a file that are gathered before any cue is made. `kind` is their plural. */
export function assertNodeCount(count: number, kind: string): void {
  if (count > MAX_NODES) throw tooLarge(`The lyrics have over ${MAX_NODES} ${kind}. Send one song at a time.`);
}

/** A number with a decimal point or a decimal comma; NaN for anything else. */
export const decimal = (text: string): number =>
  /^\s*[+-]?(\d+([.,]\d*)?|[.,]\d+)\s*$/.test(text) ? Number(text.replace(',', '.')) : Number.NaN;

/** Reads `seconds`, `minutes:seconds` or `hours:minutes:seconds`. The fraction may have any number of digits. */
export const clockMs = (clock: string): number =>
  Math.round(1000 * clock.split(':').reduce((seconds, field) => seconds * 60 + decimal(field), 0));

/** A space after a syllable ends a word, but not one that an editor has put after every line of the file. */
export function withoutLinePadding(lines: readonly SourceLine[]): SourceLine[] {
  const padding = lines.reduce((least, { text }) => Math.min(least, text.length - text.trimEnd().length), Infinity);
  return lines.map(({ text, number }) => ({ text: text.slice(0, text.length - padding), number }));
}

/** Scripts that put no space between words. */
const UNSPACED =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Thai}\u3000-\u303f\u30fc\uff00-\uffef]/u;

export const isWord = (text: string): boolean => !/\s/.test(text) && (text.length <= 3 || !UNSPACED.test(text));

/** Words as they follow each other in a line. Some programs give each its space, and others none. */
export function spaced<Word extends { readonly text: string }>(words: readonly Word[]): readonly Word[] {
  if (words.some(({ text }) => text !== text.trim())) return words;
  return words.map((word) => (UNSPACED.test(word.text.slice(-1)) ? word : { ...word, text: `${word.text} ` }));
}
