import bidiModule from 'bidi-js';
import type { Face } from './face.ts';
import type { FontStack } from './font-stack.ts';

/** A stretch of text with one font, one script and one direction: what HarfBuzz shapes at a time. */
export interface Run {
  readonly start: number;
  end: number;
  readonly face: Face;
  /** The bidirectional embedding level; odd is right to left. */
  readonly level: number;
}

// The package's types describe an ES module, but Node loads its CommonJS build, which is the factory itself.
export const bidi = (bidiModule as unknown as typeof bidiModule.default)();

/** Text with nothing from beyond the Latin, Greek and Cyrillic blocks has one direction, and needs no analysis. */
const MAY_TURN = /[\u0590-\uffff]/;
/** Up to the end of Latin Extended-B, with the usual quotes and dashes. */
const ONLY_LATIN = /^[ -\u024f\u2010-\u2027]+$/;
/** A character with the marks and joiners that must come from the same font. */
const SEQUENCE = /.[\p{M}\u200c\u200d]*/gsu;
const ANY_SCRIPT = /^[\p{Script=Common}\p{Script=Inherited}]/u;
/** Those that are shaped by rules of their own, and so cannot share a run with another. */
const SCRIPTS = (
  'Latin Arabic Hebrew Syriac Thaana Nko Devanagari Bengali Gurmukhi Gujarati Oriya Tamil Telugu Kannada ' +
  'Malayalam Sinhala Thai Lao Tibetan Myanmar Khmer Mongolian Hangul'
)
  .split(' ')
  .map((script) => new RegExp(`^\\p{Script=${script}}`, 'u'));

/** By its first letter, as the bidirectional algorithm has it. */
export const isRightToLeft = (paragraph: string): boolean =>
  MAY_TURN.test(paragraph) && bidi.getEmbeddingLevels(paragraph).paragraphs[0]?.level === 1;

/** From the highest level down, every stretch at or above it is reversed (rule L2 of the algorithm). */
function inVisualOrder(runs: Run[]): Run[] {
  const highest = runs.reduce((level, run) => Math.max(level, run.level), 0);
  for (let level = highest; level > 0; level--) {
    for (let first = 0; first < runs.length; first++) {
      let end = first;
      while (end < runs.length && runs[end].level >= level) end++;
      for (const [index, run] of runs.slice(first, end).entries()) runs[end - 1 - index] = run;
      first = end;
    }
  }
  return runs;
}

/** The runs of one line, from left to right. */
export function runsOf(text: string, rightToLeft: boolean, fonts: FontStack): Run[] {
  if (fonts.own.length === 1 && !rightToLeft && ONLY_LATIN.test(text))
    return [{ start: 0, end: text.length, face: fonts.own[0], level: 0 }];
  const isMixed = rightToLeft || MAY_TURN.test(text);
  const levels = isMixed
    ? bidi.getEmbeddingLevels(text, rightToLeft ? 'rtl' : 'ltr').levels
    : new Uint8Array(text.length);
  const runs: Run[] = [];
  let script: number | undefined;
  for (const { 0: sequence, index: start } of text.matchAll(SEQUENCE)) {
    const ownScript = ANY_SCRIPT.test(sequence) ? script : SCRIPTS.findIndex((pattern) => pattern.test(sequence));
    const run = { start, end: start + sequence.length, face: fonts.faceFor(sequence), level: levels[start] };
    const last = runs.at(-1);
    const continues = last?.face === run.face && last.level === run.level && (script ?? ownScript) === ownScript;
    if (continues) last.end = run.end;
    else runs.push(run);
    script = ownScript;
  }
  return inVisualOrder(runs);
}
