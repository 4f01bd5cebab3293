// The tags and character references inside a subtitle's text.
import { type Cue, clockMs, type Fragment } from './cue.ts';

/** Only tags that subtitles have are dropped, so that "I <3 you" stays as it is. */
const STYLING =
  /<r[tp]>[^<]*|<\/?(?:[ibusc]|font|lang|ruby|r[btp]|span|em|strong)(?:[ .][^<>]*)?>|<\/v>|\{\\[^{}]*\}/gi;
const BREAK = /<br ?\/?>|\\N/g;
const VOICE = /<v(?:\.[^\s<>]*)?(?:\s([^<>]*))?>/;
const STAMP = /<((?:\d{1,3}:)?\d{1,3}:\d\d[.,]\d{1,6})>/;
const REFERENCE = /&(?:#(\d{1,7})|#x([\da-f]{1,6})|([a-z]{2,6}));/gi;
const NAMED_CHARACTERS = new Map(
  Object.entries({
    amp: '&',
    lt: '<',
    gt: '>',
    quot: '"',
    apos: "'",
    nbsp: '\u00a0',
    lrm: '\u200e',
    rlm: '\u200f',
    lsquo: '‘',
    rsquo: '’',
    ldquo: '“',
    rdquo: '”',
    ndash: '–',
    mdash: '—',
    hellip: '…',
  }),
);
const LAST_CODE_POINT = 0x10ffff;

export const decodeReferences = (text: string): string =>
  text.replace(REFERENCE, (whole, decimal?: string, hex?: string, name?: string) => {
    if (name) return NAMED_CHARACTERS.get(name) ?? whole;
    const codePoint = hex ? Number.parseInt(hex, 16) : Number(decimal);
    return codePoint <= LAST_CODE_POINT ? String.fromCodePoint(codePoint) : whole;
  });

/** The words alone, for telling whether two lines say the same. */
export const plainText = (markup: string): string => markup.replace(/<[^<>]*>/g, '').trim();

/** A cue's text, in one part for each `<v Name>`, and split at the stamps inside it. */
export function* voicedParts(markup: string, cueStartMs: number): Generator<Pick<Cue, 'fragments' | 'voice'>> {
  let startMs = cueStartMs;
  // Splitting on a pattern with a group puts what it caught at the odd places.
  const parts = markup.replace(STYLING, '').replace(BREAK, '\n').split(VOICE);
  for (let part = 0; part < parts.length; part += 2) {
    const pieces = parts[part].split(STAMP);
    const fragments: Fragment[] = [];
    for (let piece = 0; piece < pieces.length; piece += 2) {
      if (piece > 0) startMs = clockMs(pieces[piece - 1]);
      fragments.push({ text: decodeReferences(pieces[piece]), startMs });
    }
    if (fragments.some(({ text }) => text.trim())) yield { fragments, voice: parts[part - 1]?.trim() };
  }
}
