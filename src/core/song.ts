/** Timed lyrics, whatever file they came from. */

/** The unit that has a time of its own: a syllable, a word, or a whole line where only lines are timed. */
export interface Syllable {
  /** With the spaces around it. "\n" forces a break. */
  readonly text: string;
  readonly startMs: number;
  readonly endMs: number;
  /** It changes colour all at once at its start, rather than by a wipe. */
  readonly isSudden?: boolean;
}

export const SINGERS = 3;

export interface LyricLine {
  /** At least one, in order of time, and none overlaps the next. */
  readonly syllables: readonly Syllable[];
  /** Where its end is a guess, until when it may in truth be sung, and so should stay on the screen. */
  readonly heldUntilMs?: number;
  /** From 0, below SINGERS. */
  readonly singer: number;
  /** Where it stands in the file, from 1. */
  readonly lineNumber: number;
}

export interface Song {
  readonly title?: string;
  readonly artist?: string;
  /** At least one, in order of their starts. They may overlap. */
  readonly lines: readonly LyricLine[];
}
