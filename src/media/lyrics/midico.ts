// MidiCo's LRC has one syllable a row, as in "[00:12.500]1:/Hel". The number is the singer, and a slash begins a line.
import {
  assertNodeCount,
  type Cue,
  type Fragment,
  type SourceLine,
  spaced,
  startOf,
  textOf,
  withoutLinePadding,
} from './cue.ts';

const ROW = /^\[[\d:.,]+\]\s*[1-9]:([/\\]?)/;
const PREFIX = /^\s*(?:([1-9]):)?([/\\]?)/;

/** `isSigned` is whether the file names MidiCo as its maker. Other programs write the same rows without that. */
export function isMidico(lyrics: readonly SourceLine[], isSigned: boolean): boolean {
  const rows = lyrics.flatMap(({ text }) => ROW.exec(text)?.[1] ?? []);
  return rows.length > lyrics.length / 2 && (isSigned || rows.some(Boolean));
}

/** Gives trimmed rows back the spaces that end their words. */
export function withEndingSpaces(lyrics: readonly SourceLine[], file: readonly SourceLine[]): SourceLine[] {
  const spacedLines = withoutLinePadding(file).filter(({ text }) => text !== text.trimEnd());
  const numbers = new Set(spacedLines.map(({ number }) => number));
  return lyrics.map(({ text, number }) => ({ text: numbers.has(number) ? `${text} ` : text, number }));
}

/** Joins rows, each read as a line of plain LRC, into each singer's lines. */
export function* midicoCues(rows: Iterable<Cue>): Generator<Cue> {
  const lines: (Cue & { fragments: Fragment[] })[] = [];
  const open = new Map<number, Fragment[]>();
  let voice = 0;
  let hasSpaces = false;
  let count = 0;
  for (const row of rows) {
    assertNodeCount(++count, 'syllables');
    const [prefix = '', singer, slash] = PREFIX.exec(textOf(row)) ?? [];
    if (singer) voice = Number(singer) - 1;
    if (slash || !open.has(voice)) {
      lines.push({ fragments: [], voice, lineNumber: row.lineNumber });
      open.set(voice, lines[lines.length - 1].fragments);
    }
    const text = textOf(row).slice(prefix.length);
    hasSpaces ||= text !== text.trim();
    open.get(voice)?.push({ text, startMs: startOf(row) });
  }
  // Where an editor has trimmed every row, all that is left is to take each for a word.
  for (const line of lines) yield hasSpaces ? line : { ...line, fragments: spaced(line.fragments) };
}
