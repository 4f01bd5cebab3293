// Transcribers time words by repeating a subtitle for each, with that word marked: by a tag, by symbols or by capitals.
import { type Cue, isWord, type Span, startOf, textOf } from './cue.ts';

const SYMBOLS = /[*_~|^[\]()<>{}«»【】「」]/g;
const LETTER = /[\p{L}\p{N}\p{M}\p{Cs}]/u;
/** The same words after a longer silence are another verse. */
const LONGEST_GAP_MS = 10_000;
/** Cues that are meant to touch may be a frame apart. */
const TOUCHING_MS = 100;

/** A cue's text without its marks, and how each of its UTF-16 units looked. */
interface Styled {
  readonly text: string;
  readonly styles: readonly string[];
}

/** One singing of a line. */
interface Pass {
  readonly cues: Cue[];
  readonly marks: { readonly cue: Cue; readonly end: number }[];
}

const endOf = (cue: Cue): number => cue.hiddenMs ?? startOf(cue);
const wordsOf = (cue: Cue): string => textOf(cue).replace(SYMBOLS, '').replace(/\s+/g, '').toLowerCase();
const spansOf = (cue: Cue): readonly Span[] => cue.spans ?? [{ text: textOf(cue), style: '' }];

/** The symbols that stand in different places from cue to cue. Those that stay put are part of the words. */
function movingSymbols(cues: readonly Cue[]): string[] {
  const texts = cues.map((cue) => textOf(cue).replace(/\s+/g, ''));
  const placesOf = (symbol: string, text: string): string =>
    text.replace(SYMBOLS, (other) => (other === symbol ? other : '')).toLowerCase();
  const symbols = new Set(texts.flatMap((text) => text.match(SYMBOLS) ?? []));
  return [...symbols].filter((symbol) => new Set(texts.map((text) => placesOf(symbol, text))).size > 1);
}

function styledOf(cue: Cue, symbols: readonly string[]): Styled {
  const styles: string[] = [];
  const units: string[] = [];
  let [isBetween, wasSymbol] = [false, false];
  for (const span of spansOf(cue)) {
    for (const unit of span.text.split('')) {
      const isSymbol = symbols.includes(unit);
      if (isSymbol && !wasSymbol) isBetween = !isBetween;
      wasSymbol = isSymbol;
      if (isSymbol || (!unit.trim() && !units.at(-1)?.trim())) continue;
      units.push(unit);
      styles.push(isBetween ? `${span.style}*` : span.style);
    }
  }
  return { text: units.join('').trimEnd(), styles };
}

/** Gives all the same text, and makes a style of the capitals that only some have. */
function withCapitalsAsStyle(lines: readonly Styled[]): Styled[] {
  const units = lines[0].text.split('');
  const text = units.map((unit, at) => lines.find((line) => /\p{Ll}/u.test(line.text[at]))?.text[at] ?? unit).join('');
  const isCapital = (line: Styled, at: number): boolean => line.text[at] !== text[at];
  return lines.map((line) => ({
    text,
    styles: line.styles.map((style, at) => style + (isCapital(line, at) ? '^' : '')),
  }));
}

/** Where in the text each line's mark ends, or 0. The first line with two styles shows which is that of unsung words. */
function markEnds(lines: readonly Styled[]): number[] {
  const { text } = lines[0];
  const letters = text.split('').flatMap((unit, at) => (LETTER.test(unit) ? [at] : []));
  const isEven = ({ styles }: Styled): boolean => letters.every((at) => styles[at] === styles[letters[0]]);
  const model = lines.find((line) => !isEven(line));
  if (!model) return lines.map(({ styles }) => (styles[letters[0]] && isWord(text) ? text.length : 0));

  const unsung = model.styles[letters[letters.length - 1]];
  const lastMarked = ({ styles }: Styled): number => letters.findLast((at) => styles[at] !== unsung) ?? -1;
  const mark = model.styles[lastMarked(model)];
  return lines.map((line) => {
    if (isEven(line)) return line.styles[letters[0]] === mark ? text.length : 0;
    let end = lastMarked(line) + 1;
    while (text[end]?.trim() && !LETTER.test(text[end])) end++;
    return end;
  });
}

/** A mark that goes back begins the line anew. Between two words, the line may stand with no mark. */
function passesOf(cues: readonly Cue[], ends: readonly number[]): Pass[] {
  const passes: Pass[] = [];
  let shownUntil = -Infinity;
  for (const [index, cue] of cues.entries()) {
    const end = ends[index];
    const last = passes.at(-1);
    const reached = last?.marks.at(-1)?.end ?? 0;
    const touches = startOf(cue) <= shownUntil + TOUCHING_MS;
    const goesOn = reached === 0 ? end > 0 && touches : end > reached || (touches && end === 0);
    const isLayer = end === reached && startOf(cue) < shownUntil;
    if (!last || !(goesOn || isLayer)) passes.push({ cues: [], marks: [] });
    const pass = passes[passes.length - 1];
    pass.cues.push(cue);
    if (end > (pass.marks.at(-1)?.end ?? 0)) pass.marks.push({ cue, end });
    shownUntil = Math.max(shownUntil, endOf(cue));
  }
  return passes;
}

/** Notes the line that replaces the first cue of each pass, and that nothing replaces the others. */
function merge(cues: readonly Cue[], replacements: Map<Cue, Cue[]>): void {
  const symbols = movingSymbols(cues);
  const styled = cues.map((cue) => styledOf(cue, symbols));
  if (styled.some(({ text }) => text.length !== styled[0].text.length)) return;
  const lines = withCapitalsAsStyle(styled);
  const { text } = lines[0];
  for (const { cues: repeats, marks } of passesOf(cues, markEnds(lines))) {
    if (marks.length < (isWord(text) ? 1 : 2) || repeats.length < 2) continue;
    const fragments = marks.map(({ cue, end }, index) => ({
      text: text.slice(marks[index - 1]?.end, index + 1 < marks.length ? end : undefined),
      startMs: startOf(cue),
      endMs: cue.hiddenMs,
    }));
    for (const cue of repeats) replacements.set(cue, cue === repeats[0] ? [{ ...cue, fragments }] : []);
  }
}

/** Makes one cue, with a time for each word, of those that repeat a line while a mark moves along it. */
export function withoutMarkedRepeats(cues: readonly Cue[]): Cue[] {
  const groups: Cue[][] = [];
  const latest = new Map<string, Cue[]>();
  const whole = cues.filter(({ fragments }) => fragments.length === 1);
  for (const cue of whole.sort((a, b) => startOf(a) - startOf(b))) {
    const words = wordsOf(cue);
    const group = latest.get(words);
    if (group && startOf(cue) - endOf(group[group.length - 1]) <= LONGEST_GAP_MS) group.push(cue);
    else if (words) {
      groups.push([cue]);
      latest.set(words, groups[groups.length - 1]);
    }
  }
  const replacements = new Map<Cue, Cue[]>();
  for (const group of groups) if (group.length > 1) merge(group, replacements);
  return cues.flatMap((cue) => replacements.get(cue) ?? cue);
}
