// LRC, plain and enhanced. It has no standard, so this follows what files hold.
import type { Warnings } from '../../core/warnings.ts';
import {
  badLine,
  type Cue,
  clockMs,
  decimal,
  type Fragment,
  LATEST_MS,
  type LyricFormat,
  type SourceLine,
  untimedLine,
} from './cue.ts';
import { isMidico, midicoCues, withEndingSpaces } from './midico.ts';
import { decodeReferences, spansOf, withoutStyling } from './subtitle-markup.ts';

const CLOCK = String.raw`-?\d{1,4}:\d{1,2}(?::\d{1,3})?(?:[.,]\d{1,6})?`;
const STAMP = new RegExp(String.raw`[\[<] *(${CLOCK}) *[\]>]`);
const LEADING_STAMPS = new RegExp(String.raw`^(?:\[ *${CLOCK} *\]\s*)*`);
const SQUARE_STAMP = new RegExp(String.raw`\[ *${CLOCK} *\]`);
/** Something that was meant as a stamp, once the good ones are gone. */
const BROKEN_STAMP = /^\[\s*-?\d+\s*[:.]\s*\w?\d|^\[\w{1,2}:\w\w[.:]\w+\]|[[<]\d+:\w{2}[.:,]/;
/** A stamp such as [O1:02.50], which would otherwise pass for a tag with words after it. */
const LETTERS_FOR_DIGITS = /^\[(?!ti|ar|al|au|by|re|ve|id|la)\w{1,2}:\w\w[.:]\w+\]$/i;
const TAG = /^\[\s*([a-z#][\w -]{0,30}):((?:[^[\]]|\[[^[\]]*\])*)\]/i;
const COMMENT = /^(#|\/\/)/;
/** NetEase ends the stamps of its credits so: [00:00.00-1]. */
const STAMP_SUFFIX = /(?<=\[\d\d:\d\d\.\d{2,3})-\d(?=\])/g;
/** LyricsX adds lines under the same stamp: a translation after [tr], and data of its own after [tt], [fu] or [ro]. */
const TRANSLATION_MARK = /(?<=\d\])\[tr(?::[\w-]+)?\]/;
const ATTACHED_DATA = /^\[[\d:.]+\]\[(tt|fu|ro)\]/;
/** Backing vocals are a tag with timed words in it. */
const BACKING = /^\[bg: ?(<\d.*)\]$/;
const LINE_START = new RegExp(String.raw`(?<!\d\])(?=\[${CLOCK}\])`);
const PHRASE = /\S\s+\S|[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}]{4}/u;
const SINGER_MARK = /^\s*([MFD男女合]|[vV](?:1000|[123]))[:：]\s*/;
const SINGER_OF_MARK: Readonly<Record<string, number>> = {
  m: 0,
  f: 1,
  d: 2,
  男: 0,
  女: 1,
  合: 2,
  v1: 0,
  v2: 1,
  v3: 2,
  v1000: 2,
};

function stampMs(clock: string): number {
  if (clock.startsWith('-')) return -stampMs(clock.slice(1));
  // With no other fraction, a third field is one: [01:02:50] is 62.5 seconds.
  return clockMs(clock.replace(/^(\d+:\d+):(\d+)$/, '$1.$2'));
}

/** Splits text at its stamps. What comes before the first starts at `startMs`. */
function fragmentsOf(text: string, startMs: number): Fragment[] {
  const [opening, ...rest] = text.split(STAMP);
  const fragments = opening.trim() || rest.length === 0 ? [{ text: opening, startMs }] : [];
  for (let index = 0; index < rest.length; index += 2) {
    fragments.push({ text: rest[index + 1], startMs: stampMs(rest[index]) });
  }
  return fragments;
}

/** When a line starts, each time that it is sung. */
function startsOf(leading: string, words: string, wordTimes: readonly number[]): number[] {
  if (!leading) return wordTimes.slice(0, 1);
  const stamps = fragmentsOf(leading, 0).map(({ startMs }) => startMs);
  // Where words have square stamps too, a second one at the front is the first word's, and no repeat.
  const own = stamps.filter((ms, index) => index === 0 || ms !== 0 || wordTimes.length === 0);
  return SQUARE_STAMP.test(words.replace(/\[[^[]*$/, '')) ? own.slice(-1) : own;
}

/** A line once for each stamp that stands before it. */
function* repeatsOf(markup: string): Generator<Pick<Cue, 'fragments' | 'shownMs' | 'spans'>> {
  const leading = LEADING_STAMPS.exec(markup)?.[0] ?? '';
  const words = withoutStyling(markup.slice(leading.length));
  const wordTimes = words.split(STAMP).flatMap((piece, index) => (index % 2 ? [stampMs(piece)] : []));
  const starts = startsOf(leading, words, wordTimes);
  // The words' stamps belong to one of the repeats: the latest that starts before them.
  const firstMs = Math.min(...starts);
  const firstWordMs = wordTimes.find((ms) => ms >= firstMs) ?? firstMs;
  const ownMs = Math.max(...starts.filter((startMs) => startMs <= firstWordMs));
  const own = fragmentsOf(words, ownMs).map((word) => ({ ...word, text: decodeReferences(word.text) }));
  const spans = spansOf(markup.slice(leading.length));
  for (const shownMs of starts) {
    yield { fragments: own.map((word) => ({ ...word, startMs: word.startMs + shownMs - ownMs })), shownMs, spans };
  }
}

function* cuesOf(lines: readonly SourceLine[], warnings: Warnings): Generator<Cue> {
  let voice: number | undefined;
  for (const line of lines) {
    const pieces = line.text.split(STAMP).filter((_, index) => index % 2 === 0);
    if (pieces.some((piece) => BROKEN_STAMP.test(piece))) throw badLine(line, 'Write its time as [mm:ss.xx].');

    // A singer's mark stands before the first word, on either side of the stamps, and holds until the next mark.
    const opening = pieces.find((piece) => piece.trim()) ?? '';
    const mark = SINGER_MARK.exec(opening);
    if (mark) voice = SINGER_OF_MARK[mark[1].toLowerCase()];
    const text = mark ? line.text.replace(mark[0], '') : line.text;
    if (text.search(STAMP) !== 0) {
      if (text) warnings.add(untimedLine(line.number));
      continue;
    }
    for (const repeat of repeatsOf(text)) yield { ...repeat, voice, lineNumber: line.number };
  }
}

/** Turns what particular programs write into plain LRC. */
const withoutDialect = ({ text, number }: SourceLine): SourceLine => ({
  text: text.trim().replace(STAMP_SUFFIX, '').replace(TRANSLATION_MARK, '').replace(BACKING, '$1'),
  number,
});

/** Web pages and `curl -d` drop the line ends. The stamps then stand between phrases, where a line's own part words. */
function withLineEnds(lines: readonly SourceLine[]): readonly SourceLine[] {
  if (lines.length !== 1) return lines;
  const [{ text, number }] = lines;
  const pieces = text.split(LINE_START);
  const phrases = pieces.filter((piece) => PHRASE.test(piece.replace(LEADING_STAMPS, '')));
  return phrases.length > pieces.length / 3 ? pieces.map((piece) => ({ text: piece, number })) : lines;
}

/** Takes the tags off the front of a line, and notes them. */
function withoutTags(line: SourceLine, tags: Map<string, SourceLine>): SourceLine {
  let { text } = line;
  for (let tag = TAG.exec(text); tag && !LETTERS_FOR_DIGITS.test(tag[0]); tag = TAG.exec(text)) {
    tags.set(tag[1].trim().toLowerCase(), { text: tag[2].trim(), number: line.number });
    text = text.slice(tag[0].length).trimStart();
  }
  return { ...line, text };
}

export const LRC: LyricFormat = {
  signature: new RegExp(String.raw`^\s*(?:\[[^\]]*\]\s*|[MFD]:\s*)*?${STAMP.source}`),
  read(lines, warnings) {
    const tags = new Map<string, SourceLine>();
    const lyrics = lines
      .map((line) => withoutTags(withoutDialect(line), tags))
      .filter(({ text }) => text && !COMMENT.test(text) && !ATTACHED_DATA.test(text));
    const offset = tags.get('offset');
    const advanceMs = offset?.text ? decimal(offset.text.replace(/\s|ms$/gi, '')) : 0;
    if (offset && Number.isNaN(advanceMs)) throw badLine(offset, 'Write the offset in milliseconds: [offset:+500].');
    if (offset && Math.abs(advanceMs) > LATEST_MS) throw badLine(offset, 'An offset is at most a day.');
    const [title, artist] = ['ti', 'ar'].map((name) => tags.get(name)).map((tag) => tag && decodeReferences(tag.text));
    const isSigned = /midico/i.test(tags.get('re')?.text ?? '');
    const cues = isMidico(lyrics, isSigned)
      ? midicoCues(cuesOf(withEndingSpaces(lyrics, lines), warnings))
      : cuesOf(withLineEnds(lyrics), warnings);
    return { title, artist, offsetMs: -advanceMs, cues };
  },
};
