// The tags and character references inside a subtitle's text.
import { type Cue, clockMs, type Fragment, type Span } from './cue.ts';

/** Only tags that subtitles have are dropped, so that "I <3 you" stays as it is. */
const STYLING =
  /<r[tp]>[^<]*|<\/?(?:[ibusc]|font|lang|ruby|r[btp]|span|em|strong)(?:[ .][^<>]*)?>|<\/v>|\{\\[^{}]*\}/gi;
const BREAK = /<br ?\/?>|\\N/g;
const VOICE = /<v(?:\.[^\s<>]*)?(?:\s([^<>]*))?>/;
const STAMP = /<((?:\d{1,3}:)?\d{1,3}:\d\d[.,]\d{1,6})>/;
const REFERENCE = /&(?:#(\d{1,7})|#x([\da-f]{1,6})|([a-z]{2,6}));/gi;
export const NAMED_CHARACTERS = new Map(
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

/** No real subtitle has more tags open at once. */
const MAX_OPEN_TAGS = 8;

export const withoutStyling = (markup: string): string => markup.replace(STYLING, '');

/** Text by the tags that are open around it, and the last override in braces. Undefined where it has no tags. */
export function spansOf(markup: string): Span[] | undefined {
  const spans: Span[] = [];
  const open: string[] = [];
  let override = '';
  let from = 0;
  const addUpTo = (end: number): void => {
    spans.push({ text: decodeReferences(markup.slice(from, end)), style: open.join('') + override });
  };
  for (const { 0: tag, index } of markup.matchAll(STYLING)) {
    addUpTo(index);
    from = index + tag.length;
    if (tag.startsWith('{')) override = tag;
    else if (tag.startsWith('</')) open.pop();
    else if (open.length < MAX_OPEN_TAGS) open.push(tag);
  }
  addUpTo(markup.length);
  return spans.length > 1 ? spans : undefined;
}

/** A cue's text, in one part for each `<v Name>`, and split at the stamps inside it. */
export function* voicedParts(
  markup: string,
  cueStartMs: number,
): Generator<Pick<Cue, 'fragments' | 'voice' | 'spans'>> {
  let startMs = cueStartMs;
  // Splitting on a pattern with a group puts what it caught at the odd places.
  const parts = markup.replace(BREAK, '\n').split(VOICE);
  for (let part = 0; part < parts.length; part += 2) {
    const pieces = withoutStyling(parts[part]).split(STAMP);
    const fragments: Fragment[] = [];
    for (let piece = 0; piece < pieces.length; piece += 2) {
      if (piece > 0) startMs = clockMs(pieces[piece - 1]);
      fragments.push({ text: decodeReferences(pieces[piece]), startMs });
    }
    if (!fragments.some(({ text }) => text.trim())) continue;
    yield { fragments, voice: parts[part - 1]?.trim(), spans: spansOf(parts[part]) };
  }
}
