import { codePointName, Problem, quote } from '../core/problem.ts';
import type { Keying, ScoreWriter } from '../dsp/score.ts';

/** International Morse, with the signs and accented letters that amateurs add. */
const ALPHABET = `
  A .-    B -...  C -.-.  D -..   E .     F ..-.  G --.   H ....  I ..    J .---  K -.-   L .-..  M --
  N -.    O ---   P .--.  Q --.-  R .-.   S ...   T -     U ..-   V ...-  W .--   X -..-  Y -.--  Z --..
  0 ----- 1 .---- 2 ..--- 3 ...-- 4 ....- 5 ..... 6 -.... 7 --... 8 ---.. 9 ----.
  . .-.-.-  , --..--  : ---...  ? ..--..  ' .----.  - -....-  / -..-.  ( -.--.  ) -.--.-  " .-..-.
  = -...-   + .-.-.   @ .--.-.  ! -.-.--  & .-...   ; -.-.-.  _ ..--.- $ ...-..-
  É ..-..   Ä .-.-    Å .--.-   Ö ---.    Ü ..--    Ñ --.--`;

const CODES = new Map([...ALPHABET.matchAll(/(\S) (\S+)/g)].map(([, character, code]) => [character, code]));

/** What word processors and phones type in place of a plain sign. */
const PLAIN_SIGNS: Readonly<Record<string, string>> = { '‘': "'", '’': "'", '“': '"', '”': '"', '–': '-', '—': '-' };

/** Lengths in dots. */
const DOTS = { '.': 1, '-': 3, element: 1, letter: 3, word: 7 } as const;

export interface MorseOptions extends Keying {
  readonly wpm: number;
  readonly hz: number;
}

/** One keying of the tone, after a gap. */
export interface MorseElement {
  readonly gapDots: number;
  readonly dots: number;
}

function codeOf(character: string): string {
  const code = CODES.get(PLAIN_SIGNS[character] ?? character.toUpperCase());
  if (code) return code;
  const remedy = `Use letters, figures, . , : ? ' - / ( ) " = + @ ! & ; _ $ or a prosign such as <SK>.`;
  throw new Problem(
    400,
    'no-morse-code',
    `${quote(character)} (${codePointName(character)}) has no Morse code. ${remedy}`,
  );
}

/** Letters in angle brackets run together as a prosign: `<AR>`. */
export function* morseElements(text: string): Generator<MorseElement> {
  let gapDots = 0;
  for (const [sign, prosign] of text
    .normalize()
    .trim()
    .matchAll(/<([a-z0-9]+)>|\s+|./giu)) {
    if (sign.trim() === '') {
      gapDots = DOTS.word;
      continue;
    }
    for (const element of [...(prosign ?? sign)].map(codeOf).join('')) {
      yield { gapDots, dots: DOTS[element as '.' | '-'] };
      gapDots = DOTS.element;
    }
    gapDots = DOTS.letter;
  }
}

export const dotMs = (wpm: number): number => 1200 / wpm;

/** Refuses a text that cannot be sent. */
export function morseMs(text: string, wpm: number): number {
  let total = 0;
  for (const { gapDots, dots } of morseElements(text)) total += gapDots + dots;
  return total * dotMs(wpm);
}

/** Ends with its last element. */
export function writeMorse(writer: ScoreWriter, text: string, options: MorseOptions): void {
  for (const { gapDots, dots } of morseElements(text)) {
    if (gapDots > 0) writer.silence(gapDots * dotMs(options.wpm));
    writer.burst(options, () => writer.tone(options.hz, dots * dotMs(options.wpm)));
  }
}
