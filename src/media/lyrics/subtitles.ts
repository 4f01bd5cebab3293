// SRT and WebVTT, which differ in little that a song needs.
import type { Problem } from '../../core/problem.ts';
import { badLine, type Cue, clockMs, type LyricFormat, type SourceLine } from './cue.ts';
import { plainText, voicedParts } from './subtitle-markup.ts';

const CLOCK = String.raw`(?:\d{1,3}:)?\d{1,3}:\d{1,2}(?:[.,]\d{1,6})?|\d{1,2}:\d\d:\d\d:\d{3}`;
const TIMING = new RegExp(String.raw`^\s*(${CLOCK})\s*-->\s*(${CLOCK})(?:\s|$)`);
const MEANT_AS_TIMING = /\d\s*-->|-->\s*\d|^\s*\d+:\d+:\d+[.,]\d/;
const HEADER = /^\s*WEBVTT/;
const ASIDE = /^(NOTE(\s|$)|(STYLE|REGION)\s*$)/;
const COUNTER = /^\s*\d+\s*$/;
const INNER_STAMP = /<\d+:\d/;
/** Fewer repeats than this may be the song's own. */
const LEAST_ROLLS = 3;

/** A subtitle, with its markup still in it. */
interface Block {
  readonly startMs: number;
  readonly endMs: number;
  readonly lineNumber: number;
  readonly texts: string[];
}

const badTiming = (line: SourceLine): Problem =>
  badLine(line, 'A cue begins with its times: 00:01:02,500 --> 00:01:05,000.');

function blockAt(line: SourceLine): Block {
  const timing = TIMING.exec(line.text);
  if (!timing) throw badTiming(line);
  const [startMs, endMs] = timing.slice(1).map((clock) => clockMs(clock.replace(/:(\d{3})$/, '.$1')));
  return { startMs, endMs, lineNumber: line.number, texts: [] };
}

/** Goes by the timing lines rather than by blank ones, which real files both lack and add. */
function blocksOf(lines: readonly SourceLine[]): Block[] {
  const isWebVtt = HEADER.test(lines[0].text);
  const isTiming = (index: number): boolean => MEANT_AS_TIMING.test(lines[index]?.text ?? '');
  const followsBlank = (index: number): boolean => index === 0 || lines[index].number > lines[index - 1].number + 1;
  const isNumbered = lines.some(({ text }, index) => COUNTER.test(text) && isTiming(index + 1) && !isTiming(index - 1));
  const namesNextCue = (index: number): boolean => {
    if (!isTiming(index + 1)) return false;
    if (isNumbered && COUNTER.test(lines[index].text)) return true;
    return isWebVtt && followsBlank(index) && !followsBlank(index + 1);
  };

  const blocks: Block[] = [];
  const opensBlock = (index: number): boolean =>
    isNumbered && followsBlank(index) && !isTiming(index - 1) && lines[index].text.trim() === String(blocks.length + 1);
  let open: Block | undefined;
  for (const [index, line] of lines.entries()) {
    if (opensBlock(index) && !isTiming(index + 1)) throw badTiming(lines[index + 1] ?? line);
    if (isWebVtt && followsBlank(index) && ASIDE.test(line.text)) open = undefined;
    else if (isTiming(index)) {
      open = blockAt(line);
      blocks.push(open);
    } else if (!namesNextCue(index)) open?.texts.push(line.text.trim());
  }
  return blocks;
}

/** Automatic captions roll: each cue shows the last line of the one before, above its own. */
function withoutRolledLines(blocks: readonly Block[]): readonly Block[] {
  const plain = blocks.map(({ texts }) => texts.map(plainText));
  const repeats = plain.map((texts, index) => texts.length > 0 && texts[0] === plain[index - 1]?.at(-1));
  const votes = repeats.filter((_, index) => index > 0 && plain[index][0] !== plain[index].at(-1));
  const rolls = votes.filter(Boolean).length;
  const isAutomatic = rolls >= LEAST_ROLLS || blocks.some(({ texts }) => texts.some((text) => INNER_STAMP.test(text)));
  const isRolling = isAutomatic && rolls > votes.length / 2;
  if (!isRolling) return blocks;
  return blocks.map((block, index) => (repeats[index] ? { ...block, texts: block.texts.slice(1) } : block));
}

function* cuesOf(lines: readonly SourceLine[]): Generator<Cue> {
  for (const { startMs, endMs, lineNumber, texts } of withoutRolledLines(blocksOf(lines))) {
    if (texts.length === 0) continue;
    for (const part of voicedParts(texts.join('\n'), startMs))
      yield { ...part, shownMs: startMs, hiddenMs: endMs, lineNumber };
  }
}

export const SUBTITLES: LyricFormat = {
  signature: /^\s*\d+:\d[\d:.,]*\s*[-–—]+ ?>/,
  read: (lines) => ({ cues: cuesOf(lines) }),
};
