// What the readers of the lyric formats have in common.
import { Problem, quote } from '../../core/problem.ts';
import type { Warnings } from '../../core/warnings.ts';

/** A line of the file that is not blank. */
export interface SourceLine {
  readonly text: string;
  readonly number: number;
}

/** Text with the times that the file gives for it. One with no text only ends the one before. */
export interface Fragment {
  readonly text: string;
  readonly startMs: number;
  readonly endMs?: number;
  readonly isSudden?: boolean;
}

/** A line of the song as the file has it. One with no text only ends the one before. */
export interface Cue {
  readonly fragments: readonly Fragment[];
  /** When a subtitle leaves the screen, which may be long after it was sung. */
  readonly hiddenMs?: number;
  /** A singer's number from 0, or a name. */
  readonly voice?: number | string;
  readonly lineNumber: number;
}

/** A subtitle, with its markup still in it. */
export interface Block {
  readonly startMs: number;
  readonly endMs: number;
  readonly lineNumber: number;
  readonly texts: string[];
}

export interface Sheet {
  readonly title?: string;
  readonly artist?: string;
  /** Made on demand, so that a file that expands without end is stopped in time. */
  readonly cues: Iterable<Cue>;
}

export interface LyricFormat {
  /** Matches a line that only this format has. */
  readonly signature: RegExp;
  read(lines: readonly SourceLine[], warnings: Warnings): Sheet;
}

export const badLine = ({ text, number }: SourceLine, remedy: string): Problem =>
  new Problem(422, 'bad-lyrics', `Line ${number} of the lyrics, ${quote(text.trim())}, cannot be read. ${remedy}`);

export const tooLarge = (detail: string): Problem => new Problem(413, 'lyrics-too-large', detail);

/** A number with a decimal point or a decimal comma; NaN for anything else. */
export const decimal = (text: string): number =>
  /^\s*[+-]?(\d+([.,]\d*)?|[.,]\d+)\s*$/.test(text) ? Number(text.replace(',', '.')) : Number.NaN;

/** Reads `seconds`, `minutes:seconds` or `hours:minutes:seconds`. The fraction may have any number of digits. */
export const clockMs = (clock: string): number =>
  Math.round(1000 * clock.split(':').reduce((seconds, field) => seconds * 60 + decimal(field), 0));
