// Whisper times words by repeating a subtitle for each, with that word underlined.
import type { Block } from './cue.ts';

const UNDERLINE = /<\/?u>/g;

/** One subtitle, and where in its text each word is at which time. */
interface Run {
  readonly first: Block;
  readonly text: string;
  readonly words: { readonly at: number; readonly startMs: number }[];
  endMs: number;
  length: number;
}

function runsOf(blocks: readonly Block[]): Run[] {
  const runs: Run[] = [];
  for (const block of blocks) {
    const markup = block.texts.join('\n');
    const text = markup.replace(UNDERLINE, '');
    const at = markup.indexOf('<u>');
    const words = at < 0 ? [] : [{ at, startMs: block.startMs }];
    const run = runs.at(-1);
    const lastAt = run?.words.at(-1)?.at ?? Infinity;
    // Between two words the subtitle stands with no underline. One that goes back begins a repeat of the line.
    if (run?.text === text && run.endMs === block.startMs && (at < 0 ? text.length : at) > lastAt) {
      run.words.push(...words);
      run.endMs = block.endMs;
      run.length++;
    } else runs.push({ first: block, text, words, endMs: block.endMs, length: 1 });
  }
  return runs;
}

const stampOf = (ms: number): string =>
  `<${Math.floor(ms / 60_000)}:${((ms % 60_000) / 1000).toFixed(3).padStart(6, '0')}>`;

/** Makes each such run one subtitle, with a stamp before every word. */
export const withUnderlinesAsStamps = (blocks: readonly Block[]): Block[] =>
  runsOf(blocks).map(({ first, text, words, endMs, length }) => {
    if (length === 1) return first;
    const stamped = words.map(({ at, startMs }, index) => stampOf(startMs) + text.slice(at, words[index + 1]?.at));
    return { ...first, endMs, texts: (text.slice(0, words[0].at) + stamped.join('')).split('\n') };
  });
