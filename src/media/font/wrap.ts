import { LineBreaker } from 'linebreak';
import type { TextLine, WrapOptions } from '../../core/typesetter.ts';
import { isRightToLeft } from './runs.ts';
import type { ShapedLine } from './shape.ts';

type Shape = (text: string, rightToLeft: boolean) => ShapedLine;

/** A cluster, as line breaking sees it. */
interface Piece {
  readonly start: number;
  readonly end: number;
  readonly width: number;
  readonly isSpace: boolean;
  readonly endsWord: boolean;
}

/** Pieces from `first` up to, but not including, `end`. */
interface Range {
  readonly first: number;
  readonly end: number;
}

/** Thai and Lao have no spaces, and their words take a dictionary to find. But these vowels always begin a syllable. */
const LEADING_VOWEL = /[\u0e40-\u0e44\u0ec0-\u0ec4]/;

const FIRST_TRY_CHARACTERS = 128;

function piecesOf(paragraph: string, { clusters }: ShapedLine): Piece[] {
  const breaks = new Set<number>();
  const breaker = new LineBreaker(paragraph);
  for (let next = breaker.nextBreak(); next; next = breaker.nextBreak()) breaks.add(next.position);
  return clusters.map(({ start, end, left, right }) => ({
    start,
    end,
    width: right - left,
    isSpace: paragraph.slice(start, end).trim() === '',
    endsWord: breaks.has(end) || LEADING_VOWEL.test(paragraph.charAt(end)),
  }));
}

/** As much as fits from `first` on: whole words if there are any, and at least one piece. */
function fillLine(pieces: readonly Piece[], first: number, width: number): Range {
  let used = 0;
  let wordEnd: number | undefined;
  let hasInk = false;
  for (let index = first; index < pieces.length; index++) {
    const piece = pieces[index];
    used += piece.width;
    if (used > width && !piece.isSpace && index > first) return { first, end: wordEnd ?? index };
    hasInk ||= !piece.isSpace;
    if (piece.endsWord && hasInk) wordEnd = index + 1;
  }
  return { first, end: pieces.length };
}

function fillLines(pieces: readonly Piece[], width: number): Range[] {
  const lines = [fillLine(pieces, 0, width)];
  for (let { end } = lines[0]; end < pieces.length; { end } = lines[lines.length - 1]) {
    lines.push(fillLine(pieces, end, width));
  }
  return lines;
}

/** The least width that needs no more lines, and splits no more words, than `width` does. */
function balancedWidth(pieces: readonly Piece[], width: number): number {
  const splitWords = (lines: Range[]): number => lines.filter(({ end }) => !pieces[end - 1].endsWord).length;
  const greedy = fillLines(pieces, width);
  let [tooNarrow, enough] = [0, width];
  while (enough - tooNarrow > 1) {
    const middle = (tooNarrow + enough) / 2;
    const lines = fillLines(pieces, middle);
    if (lines.length <= greedy.length && splitWords(lines) <= splitWords(greedy)) enough = middle;
    else tooNarrow = middle;
  }
  return enough;
}

/** Enough of a paragraph to break its first lines as the whole would. */
function openingOf(
  paragraph: string,
  rightToLeft: boolean,
  { width, maxLines = Infinity }: WrapOptions,
  shape: Shape,
): string {
  for (let length = FIRST_TRY_CHARACTERS; length < paragraph.length / 2 && maxLines < Infinity; length *= 2) {
    const opening = paragraph.slice(0, length);
    if (fillLines(piecesOf(opening, shape(opening, rightToLeft)), width).length > maxLines + 2) return opening;
  }
  return paragraph;
}

function wrapParagraph(full: string, options: WrapOptions, shape: Shape): TextLine[] {
  const { width, balance, maxLines = Infinity } = options;
  const rightToLeft = isRightToLeft(full);
  const paragraph = balance ? full : openingOf(full, rightToLeft, options, shape);
  const whole = shape(paragraph, rightToLeft);
  if (whole.advance <= Math.max(0, width))
    return [{ text: paragraph, start: 0, rightToLeft, width: Math.ceil(whole.advance) }];

  const pieces = piecesOf(paragraph, whole);
  const lineOf = ({ first, end }: Range): TextLine => {
    const { start } = pieces[first];
    const text = paragraph.slice(start, pieces[end - 1].end).trimEnd();
    return { text, start, rightToLeft, width: Math.ceil(shape(text, rightToLeft).advance) };
  };
  const target = balance ? balancedWidth(pieces, width) : width;
  const lines: TextLine[] = [];
  for (let first = 0; first < pieces.length && lines.length < maxLines; ) {
    let range = fillLine(pieces, first, target);
    let line = lineOf(range);
    // On its own a line may come out wider: it loses kerning at its end, and Arabic letters take their final forms.
    for (let narrower = target - 1; line.width > width && narrower > 0; narrower--) {
      range = fillLine(pieces, first, narrower);
      line = lineOf(range);
      if (range.end === first + 1) break;
    }
    lines.push(line);
    first = range.end;
  }
  return lines;
}

/** Breaks text into lines. Widths here are those of the letters alone, without an outline. */
export function wrapText(text: string, options: WrapOptions, shape: Shape): TextLine[] {
  const lines: TextLine[] = [];
  let start = 0;
  for (const paragraph of text.split('\n')) {
    const maxLines = (options.maxLines ?? Infinity) - lines.length;
    if (maxLines <= 0) break;
    for (const line of wrapParagraph(paragraph.trimEnd(), { ...options, maxLines }, shape)) {
      lines.push({ ...line, start: start + line.start });
    }
    start += paragraph.length + 1;
  }
  return lines;
}
