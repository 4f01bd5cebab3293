// Most files say only when words start. This works out when they end, without stretching them across a pause.
import type { Syllable } from '../../core/song.ts';
import type { Cue, Fragment } from './cue.ts';
import { startOf } from './tidy.ts';

/** Paces are in milliseconds a letter. This one serves until the song shows its own. */
const USUAL_PACE = 140;
/** Anything slower or longer holds a pause, and says nothing of the song's pace. */
const SLOWEST_PACE = 400;
const LONGEST_PHRASE_MS = 8000;
/** Words may take so much longer than the pace would have it, before the rest counts as a pause. */
const STRETCH = 1.5;
const HOLD_MS = 1500;
/** The last note before a pause rings on. */
const RING_MS = 400;
/** An end that the file states is believed up to this length. */
const LONGEST_STATED_MS = 12_000;
/** A line ends a little before the next begins. */
const BREATH_SHARE = 0.1;
const LONGEST_BREATH_MS = 400;

const LETTER = /[\p{L}\p{N}]/gu;
const WHOLE_SYLLABLE = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}]/gu;
const LETTERS_PER_SYLLABLE = 3;

/** How long a fragment could last at the most, and what stops it there. */
interface Room {
  readonly ms: number;
  readonly until: 'word' | 'line' | 'stated end';
}

function lettersIn(text: string): number {
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  return Math.max(1, count(LETTER) + count(WHOLE_SYLLABLE) * (LETTERS_PER_SYLLABLE - 1));
}

function firstAfter(cues: readonly Cue[], ms: number): Cue | undefined {
  let [low, high] = [0, cues.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (startOf(cues[middle]) > ms) high = middle;
    else low = middle + 1;
  }
  return cues[low];
}

function roomOf({ fragments, hiddenMs = -Infinity }: Cue, index: number, cues: readonly Cue[]): Room {
  const { startMs } = fragments[index];
  if (index + 1 < fragments.length) return { ms: fragments[index + 1].startMs - startMs, until: 'word' };
  const next = firstAfter(cues, startMs);
  // A subtitle's end is that of its words only where they have no times of their own.
  if (hiddenMs > startMs) return { ms: hiddenMs - startMs, until: index === 0 ? 'stated end' : 'word' };
  if (!next) return { ms: Infinity, until: 'line' };
  return { ms: startOf(next) - startMs, until: next.fragments[0].text ? 'line' : 'stated end' };
}

function paceOf(cues: readonly Cue[]): number {
  const paces = cues.flatMap((cue) =>
    cue.fragments.flatMap(({ text }, index) => {
      const { ms } = roomOf(cue, index, cues);
      const pace = ms / lettersIn(text);
      return text && ms > 0 && ms <= LONGEST_PHRASE_MS && pace <= SLOWEST_PACE ? [pace] : [];
    }),
  );
  return paces.sort((a, b) => a - b)[paces.length >> 1] ?? USUAL_PACE;
}

function guessedLengthMs({ text }: Fragment, room: Room, pace: number): number {
  const naturalMs = lettersIn(text) * pace;
  if (room.until === 'stated end' && room.ms <= LONGEST_STATED_MS) return room.ms;
  if (room.ms > naturalMs * STRETCH + HOLD_MS) return naturalMs + RING_MS;
  return room.until === 'line' ? room.ms - Math.min(room.ms * BREATH_SHARE, LONGEST_BREATH_MS) : room.ms;
}

/** The syllables of each of some tidy cues. The guess for the last does not run past `songEndMs`. */
export function syllablesOf(cues: readonly Cue[], songEndMs: number): Syllable[][] {
  const pace = paceOf(cues);
  return cues.map((cue) =>
    cue.fragments.map((fragment, index) => {
      const { startMs, endMs } = fragment;
      if (endMs !== undefined) {
        const nextMs = cue.fragments[index + 1]?.startMs ?? Infinity;
        return { ...fragment, endMs: Math.max(startMs, Math.min(endMs, nextMs)) };
      }
      const room = roomOf(cue, index, cues);
      const guessMs = startMs + guessedLengthMs(fragment, room, pace);
      const isCut = room.ms === Infinity && startMs < songEndMs;
      return { ...fragment, endMs: isCut ? Math.min(guessMs, songEndMs) : guessMs };
    }),
  );
}
