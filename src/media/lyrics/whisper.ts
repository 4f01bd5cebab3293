// The JSON of Whisper and its kin: OpenAI's program and API, WhisperX, stable-ts, whisper.cpp and Transformers.
import { Problem } from '../../core/problem.ts';
import type { Warnings } from '../../core/warnings.ts';
import { parseJson } from '../json.ts';
import {
  assertNodeCount,
  badLyrics,
  type Cue,
  clockMs,
  type DocumentFormat,
  type Fragment,
  isWord,
  spaced,
  unknownLyrics,
  untimedLine,
} from './cue.ts';

type Entry = Readonly<Record<string, unknown>>;

/** A segment or a word. */
interface Item extends Fragment {
  readonly entry: Entry;
  readonly lineNumber: number;
}

/** whisper.cpp lists its control tokens among the words. */
const CONTROL_TOKEN = /^\s*(\[_\w+\]|<\|.*\|>)\s*$/;
/** Where only words are given, a line ends at a rest, at the end of a sentence, or when it is full. */
const REST_MS = 600;
const FULL_LINE_CHARACTERS = 40;
/** A word is looked for no further on in its segment's text than this. */
const REACH = 60;

const isEntry = (value: unknown): value is Entry => typeof value === 'object' && value !== null;

/** The line on which each object and list begins, in the order of the file. */
function openingLines(json: string): number[] {
  const lines: number[] = [];
  let [line, isQuoted] = [1, false];
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '\n') line++;
    else if (character === '"') isQuoted = !isQuoted;
    else if (isQuoted) at += Number(character === '\\');
    else if (character === '{' || character === '[') assertNodeCount(lines.push(line), 'objects');
  }
  return lines;
}

function parse(json: string): { root: unknown; lineOf: Map<unknown, number> } {
  const lines = openingLines(json);
  const lineOf = new Map<unknown, number>();
  const visit = (value: unknown): void => {
    if (!isEntry(value)) return;
    lineOf.set(value, lines[lineOf.size]);
    for (const member of Object.values(value)) visit(member);
  };
  try {
    const root = parseJson(json, 'file of lyrics');
    visit(root);
    return { root, lineOf };
  } catch (error) {
    throw error instanceof Problem && error.status === 400 ? new Problem(422, 'bad-lyrics', error.message) : error;
  }
}

function itemOf(entry: Entry, lineNumber: number): Item {
  const { offsets, timestamp } = entry;
  const [start, end] = isEntry(offsets)
    ? [offsets.from, offsets.to]
    : Array.isArray(timestamp)
      ? timestamp
      : [entry.start, entry.end];
  const msOf = (time: unknown): number | undefined => {
    if (time === undefined || time === null) return undefined;
    const seconds = typeof time === 'string' && time.length < 40 ? clockMs(time) / 1000 : time;
    if (typeof seconds === 'number' && Number.isFinite(seconds))
      return Math.round(seconds * (isEntry(offsets) ? 1 : 1000));
    throw badLyrics(lineNumber, 'begins an entry whose time is not a number. Write it in seconds: "start": 62.5.');
  };
  const text = entry.word ?? entry.text ?? '';
  if (typeof text !== 'string') throw badLyrics(lineNumber, 'begins an entry whose text is not a string. Quote it.');
  return { text, startMs: msOf(start) ?? Number.NaN, endMs: msOf(end), entry, lineNumber };
}

/** Cuts a segment's text at its words, for only the text has all the spaces and punctuation. */
function fragmentsOf({ text, startMs }: Item, words: readonly Item[]): readonly Fragment[] {
  const found: { at: number; word: Item }[] = [];
  let from = 0;
  for (const word of words) {
    const wanted = word.text.trim();
    const offset = text.slice(from, from + REACH + wanted.length).indexOf(wanted);
    if (offset < 0) continue;
    // An opening quote or bracket goes with its word.
    const opening = /\s(\S*)$/.exec(text.slice(from, from + offset))?.[1] ?? '';
    found.push({ at: found.length === 0 ? 0 : from + offset - opening.length, word });
    from += offset + wanted.length;
  }
  if (words.length === 0) return [{ text, startMs }];
  const pieces =
    found.length < words.length / 2
      ? spaced(words)
      : found.map(({ at, word }, index) => ({ ...word, text: text.slice(at, found[index + 1]?.at) }));
  return pieces.map((piece) => ({ text: piece.text, startMs: piece.startMs, endMs: piece.endMs }));
}

function segmentsOfWords(words: readonly Item[]): [Item, Item[]][] {
  const lines: Item[][] = [];
  let length = Infinity;
  for (const word of spaced(words)) {
    const last = lines.at(-1)?.at(-1);
    const mayBreak = !last || /\s$|\P{Script=Latin}$/u.test(last.text) || /^\s/.test(word.text);
    const isOver = word.startMs - (last?.endMs ?? Number.NaN) >= REST_MS || /[.!?。！？]\s?$/.test(last?.text ?? '');
    if (mayBreak && (isOver || length >= FULL_LINE_CHARACTERS)) {
      lines.push([]);
      length = 0;
    }
    lines[lines.length - 1].push(word);
    length += word.text.length;
  }
  return lines.map((line) => [{ ...line[0], text: line.map(({ text }) => text).join(''), endMs: undefined }, line]);
}

/** OpenAI's API lists the words beside the segments. Each goes to the last that has begun by its middle. */
function withSharedWords(segments: readonly Item[], words: readonly Item[]): [Item, Item[]][] {
  const pairs = segments.map((segment): [Item, Item[]] => [segment, []]);
  let index = 0;
  for (const word of words) {
    const middleMs = (word.startMs + (word.endMs ?? word.startMs)) / 2;
    while (middleMs >= segments[index + 1]?.startMs) index++;
    pairs[index][1].push(word);
  }
  return pairs;
}

function* cuesOf(pairs: readonly [Item, Item[]][], warnings: Warnings): Generator<Cue> {
  for (const [segment, words] of pairs) {
    const { startMs, endMs, entry, lineNumber } = segment;
    const fragments = fragmentsOf(segment, words);
    const shownMs = Number.isNaN(startMs) ? undefined : startMs;
    const voice = typeof entry.speaker === 'string' ? entry.speaker : undefined;
    if (shownMs === undefined && fragments.every((word) => Number.isNaN(word.startMs)))
      warnings.add(untimedLine(lineNumber));
    else yield { fragments, shownMs, hiddenMs: endMs, voice, lineNumber };
  }
}

export const WHISPER: DocumentFormat = {
  matches: (text) => /^\s*(\[\s*)?\{/.test(text) && /"(segments|transcription|chunks|words|start)"\s*:/.test(text),
  read(json, warnings) {
    const { root, lineOf } = parse(json);
    const itemsOf = (list: unknown): Item[] =>
      (Array.isArray(list) ? list.filter(isEntry) : []).map((entry) => itemOf(entry, lineOf.get(entry) ?? 1));
    const wordsOf = (list: unknown): Item[] =>
      itemsOf(list).filter(({ text }) => text.trim() && !CONTROL_TOKEN.test(text));
    const top: Entry = Array.isArray(root) ? { segments: root } : isEntry(root) ? root : {};
    const segments = itemsOf(top.segments ?? top.transcription ?? top.chunks);
    const shared = wordsOf(top.words);
    if (segments.length + shared.length === 0 && !top.segments) throw unknownLyrics();

    const own = segments.map((segment): [Item, Item[]] => [
      segment,
      wordsOf(segment.entry.words ?? segment.entry.tokens),
    ]);
    const hasOwnWords = own.some(([, words]) => words.length > 1);
    const sung = segments.filter(({ text }) => text.trim());
    // Some give a segment for each word.
    const areWords = !hasOwnWords && sung.every(({ text }) => isWord(text.trim()));
    if (areWords) return { cues: cuesOf(segmentsOfWords(shared.length > 0 ? shared : sung), warnings) };
    return { cues: cuesOf(hasOwnWords || shared.length === 0 ? own : withSharedWords(segments, shared), warnings) };
  },
};
