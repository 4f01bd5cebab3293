// Lyric sites put the credits before the song, as lines a moment apart. They are told by their times, in any language.
import type { Warnings } from '../../core/warnings.ts';
import { type Cue, startOf, textOf } from './cue.ts';
import { lettersIn } from './timing.ts';

const LATEST_START_MS = 2000;
/** In milliseconds a letter. The fastest rap takes more. */
const UNSINGABLE_PACE = 30;
const LABELLED = /^[^:：]{1,40}[:：]\s*\S/;
/** NetEase stamps its credits a second apart. */
const LONGEST_STEP_MS = 1100;
/** Up to three lines at once may be a lyric, its reading and its translation. */
const LEAST_UNLABELLED = 4;

const isLabelled = (cue: Cue): boolean => LABELLED.test(textOf(cue));

/** Whether a line is over before it could have been sung. */
function isFleeting(cue: Cue, next: Cue): boolean {
  const last = cue.fragments[cue.fragments.length - 1];
  const ms = Math.max(startOf(next), last.endMs ?? last.startMs, cue.hiddenMs ?? 0) - startOf(cue);
  return ms <= LONGEST_STEP_MS && (isLabelled(cue) || ms < lettersIn(textOf(cue)) * UNSINGABLE_PACE);
}

function creditsOf(lines: readonly Cue[]): Cue[] {
  if (lines.length === 0 || startOf(lines[0]) > LATEST_START_MS) return [];
  // A heading such as "Title - Artist" may be short enough to sing, but it stands right before a labelled line.
  const heads = (cue: Cue, next: Cue): boolean =>
    cue === lines[0] && isLabelled(next) && startOf(next) - startOf(cue) <= LONGEST_STEP_MS;
  const count = lines.findIndex(
    (cue, index) => !lines[index + 1] || !(isFleeting(cue, lines[index + 1]) || heads(cue, lines[index + 1])),
  );
  if (count === 0) return [];
  // The last credit has the rest of the intro to itself, and is told by its likeness to the others.
  const credits = lines.slice(0, count);
  const [before, last] = [lines[count - 1], lines[count]];
  const stepMs = (startOf(before) - startOf(lines[0])) / Math.max(1, count - 1);
  const keepsStep = startOf(last) - startOf(before) <= 1.5 * stepMs;
  if (count + 1 < lines.length && (credits.some(isLabelled) ? isLabelled(last) : keepsStep)) credits.push(last);
  return credits.length >= LEAST_UNLABELLED || credits.filter(isLabelled).length >= 2 ? credits : [];
}

/** Drawing them all would make the song late, and nobody could read them. */
export function withoutCredits(cues: readonly Cue[], warnings: Warnings): readonly Cue[] {
  const credits = new Set(creditsOf(cues.filter(({ fragments }) => fragments[0].text)));
  const [first] = credits;
  if (!first) return cues;
  const detail = `The ${credits.size} lines from line ${first.lineNumber} on pass too quickly to be sung. They are taken for credits, and not shown.`;
  warnings.add({ code: 'skipped-credits', count: credits.size, first: `line ${first.lineNumber}`, detail });
  return cues.filter((cue) => !credits.has(cue));
}
