// Most files say only when words start. This works out when they end, without stretching them across a pause.
import { firstWhere } from '../../core/search.ts';
import type { LyricLine } from '../../core/song.ts';
import { type Cue, type Fragment, startOf } from './cue.ts';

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
/** Lines that each take up to this long, one after another, are sung slowly. One alone holds a pause. */
const SLOWEST_LINE_MS = 20_000;
/** A line whose end is a guess may still be being sung for so long. */
const DOUBT_MS = 12_000;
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

export function lettersIn(text: string): number {
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  return Math.max(1, count(LETTER) + count(WHOLE_SYLLABLE) * (LETTERS_PER_SYLLABLE - 1));
}

function firstAfter(cues: readonly Cue[], ms: number): Cue | undefined {
  return cues[firstWhere(cues.length, (at) => startOf(cues[at]) > ms)];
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

const filledMs = ({ ms, until }: Room): number =>
  until === 'line' ? ms - Math.min(ms * BREATH_SHARE, LONGEST_BREATH_MS) : ms;

/** Whether words take all of their room, rather than leave a pause. */
const fills = ({ text }: Fragment, room: Room, pace: number): boolean =>
  (room.until === 'stated end' && room.ms <= LONGEST_STATED_MS) ||
  room.ms <= lettersIn(text) * pace * STRETCH + HOLD_MS;

/**
 * For each line that is timed only as a whole and stands among slow ones, as in a ballad or a broad chorus, its length
 * by its start. That is all its room where the line before or after has about as much, and else as long as the line before.
 */
function slowLengths(cues: readonly Cue[], pace: number): Map<number, number> {
  // A translation starts with its original, and is no second line.
  const whole = cues.filter(({ fragments }) => fragments.length === 1 && fragments[0].text);
  const lines = [...new Map(whole.map((cue) => [startOf(cue), cue])).values()];
  const rooms = lines.map((cue) => roomOf(cue, 0, cues));
  const areAlike = (a: Room, b?: Room): boolean =>
    b !== undefined && Math.max(a.ms, b.ms) <= Math.min(SLOWEST_LINE_MS, STRETCH * a.ms, STRETCH * b.ms);
  const lengths = new Map<number, number>();
  let slowMs = 0;
  for (const [index, cue] of lines.entries()) {
    const room = rooms[index];
    const isSlow =
      !fills(cue.fragments[0], room, pace) && (areAlike(room, rooms[index - 1]) || areAlike(room, rooms[index + 1]));
    if (isSlow || slowMs > 0) lengths.set(startOf(cue), Math.min(filledMs(room), isSlow ? Infinity : slowMs));
    slowMs = isSlow ? filledMs(room) : 0;
  }
  return lengths;
}

/** The times of each of some tidy cues. The guess for the last does not run past `songEndMs`. */
export function timesOf(cues: readonly Cue[], songEndMs: number): Pick<LyricLine, 'syllables' | 'heldUntilMs'>[] {
  const pace = paceOf(cues);
  const slow = slowLengths(cues, pace);
  return cues.map((cue) => {
    let heldUntilMs: number | undefined;
    const syllables = cue.fragments.map((fragment, index) => {
      const { text, startMs, endMs } = fragment;
      if (endMs !== undefined) {
        const nextMs = cue.fragments[index + 1]?.startMs ?? Infinity;
        return { ...fragment, endMs: Math.max(startMs, Math.min(endMs, nextMs)) };
      }
      const room = roomOf(cue, index, cues);
      if (fills(fragment, room, pace)) return { ...fragment, endMs: startMs + filledMs(room) };
      const lengthMs = (index === 0 && slow.get(startMs)) || lettersIn(text) * pace + RING_MS;
      const isStated = room.until === 'stated end' && room.ms <= SLOWEST_LINE_MS;
      const doubtMs = isStated ? room.ms : Math.min(room.ms, Math.max(DOUBT_MS, lengthMs * STRETCH));
      if (cue.fragments.length === 1) heldUntilMs = startMs + doubtMs;
      const isCut = room.ms === Infinity && startMs < songEndMs;
      return { ...fragment, endMs: Math.min(startMs + lengthMs, isCut ? songEndMs : Infinity) };
    });
    return { syllables, heldUntilMs };
  });
}
