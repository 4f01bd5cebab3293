// Aligners leave words that they cannot place without a time, or write zero for it.
import type { Warnings } from '../../core/warnings.ts';
import type { Cue, Fragment } from './cue.ts';

/** No line has a longer rest after its first word, so a zero that far from the next word stands for no time. */
const LONGEST_FIRST_WORD_MS = 8000;

function lineStartMs({ fragments, shownMs }: Cue): number {
  const statedMs = shownMs ?? fragments.find(({ startMs }) => !Number.isNaN(startMs))?.startMs ?? 0;
  const firstMs = fragments.find(({ text, startMs }) => startMs > 0 && text.trim())?.startMs ?? 0;
  return statedMs === 0 && firstMs > LONGEST_FIRST_WORD_MS ? firstMs : statedMs;
}

/** Stamps that all lie before their line, and yet rise, count from its start, or came along with a copied chorus. */
function movedToLine(fragments: readonly Fragment[], lineMs: number): readonly Fragment[] {
  const [first] = fragments;
  const isEarlyAndRising = ({ startMs }: Fragment, index: number): boolean =>
    startMs < lineMs && startMs >= (fragments[index - 1]?.startMs ?? -Infinity);
  if (!fragments.every(isEarlyAndRising) || fragments[fragments.length - 1].startMs === first.startMs) return fragments;
  const shiftMs = lineMs - first.startMs;
  return fragments.map((word) => ({
    ...word,
    startMs: word.startMs + shiftMs,
    endMs: word.endMs && word.endMs + shiftMs,
  }));
}

/** A word with no time, or with one before its own line, is sung after the word before it. */
export function withEveryWordTimed(cue: Cue, warnings: Warnings): Cue {
  const lineMs = lineStartMs(cue);
  const fragments: Fragment[] = [];
  for (const word of movedToLine(cue.fragments, lineMs)) {
    const last = fragments.at(-1);
    const endMs = word.endMs !== undefined && word.endMs >= lineMs ? word.endMs : undefined;
    if (word.startMs >= lineMs) {
      fragments.push({ ...word, endMs });
      continue;
    }
    if (!last) fragments.push({ text: word.text, startMs: lineMs, endMs });
    else if (last.endMs !== undefined) fragments.push({ text: word.text, startMs: last.endMs, endMs });
    else fragments[fragments.length - 1] = { ...last, text: last.text + word.text, endMs };
    // After a stamp of the line or of a space, nothing is guessed.
    if (!word.text.trim() || !last?.text.trim()) continue;
    const detail = `A word of line ${cue.lineNumber} has no time within its line, and follows the word before it.`;
    warnings.add({ code: 'untimed-word', first: `line ${cue.lineNumber}`, detail });
  }
  return { ...cue, fragments };
}
