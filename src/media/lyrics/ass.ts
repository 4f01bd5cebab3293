// ASS and SSA subtitles. Each event goes to the parser on its own, so that a bad one can be named by its line.
import { type ParsedASS, parse } from 'ass-compiler';
import { badLine, type Cue, type Fragment, type LyricFormat, type SourceLine, type Span } from './cue.ts';

type Event = ParsedASS['events']['dialogue'][number];

const EVENT = /^\s*(Dialogue|Comment)\s*:/i;
const EVENT_FORMAT = /^\s*Format\s*:(?=.*\bStart\b)(?=.*\bText\b)/i;
const USUAL_FORMAT = 'Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text';
const TIMES_WITH_COMMAS = /(\d:\d\d:\d\d),(\d{1,3}),(\d+:\d\d:\d\d),(\d{1,3}),/;
/** A karaoke template turns each line into many with the effect "fx", and keeps the original as such a comment. */
const TEMPLATE_SOURCE = /^\s*Comment\s*:.*?,\s*karaoke\s*,/i;
const TEMPLATE_OUTPUT = /^\s*Dialogue\s*:.*?,\s*fx\s*,/i;
const TITLE = /^\s*Title\s*:(?!\s*(?:Default Aegisub file|<untitled>))(.*)/i;
const READING = /(?<=\S)[|｜]\S+/;
const MS_PER_CENTISECOND = 10;

function eventOf(line: SourceLine, format: string): Event {
  // The parser's patterns take quadratic time over a run of spaces.
  const dialogue = line.text
    .replace(/\s+/g, (spaces) => spaces[0])
    .replace(EVENT, 'Dialogue:')
    .replace(TIMES_WITH_COMMAS, '$1.$2,$3.$4,');
  try {
    const [event] = parse(`[Events]\n${format.replace(/\bActor\b/i, 'Name')}\n${dialogue}`).events.dialogue;
    if (event.Text && Number.isFinite(event.Start + event.End)) return event;
  } catch {
    // The parser's own errors say nothing that a user could act on.
  }
  throw badLine(line, 'It needs every field of the Format line, with times such as 0:01:02.50.');
}

const unescaped = (text: string): string => text.replace(/\\N/g, '\n').replace(/\\[nh]/g, ' ');

/** Aegisub writes a reading after a bar, and "#" for a syllable that goes on with the character before. */
function withoutReadings(fragments: readonly Fragment[]): Fragment[] {
  const kept: Fragment[] = [];
  for (const fragment of fragments) {
    const text = fragment.text.replace(READING, '');
    const held = /^[#＃]$/.test(text) ? kept.pop() : undefined;
    kept.push(held ? { ...held, endMs: fragment.endMs } : { ...fragment, text });
  }
  return kept;
}

/** Each karaoke tag gives the length of the text up to the next. Without any, the event is one fragment. */
function fragmentsOf({ Start, Text }: Event, line: SourceLine): Fragment[] {
  const eventMs = Math.round(Start * 1000);
  const fragments: Fragment[] = [];
  let clockMs = eventMs;
  let current: Fragment = { text: '', startMs: eventMs };
  for (const { tags, text } of Text.parsed) {
    for (const { k, ko, kf, K, kt } of tags) {
      const length = k ?? ko ?? kf ?? K;
      if (Number.isNaN(length ?? kt)) throw badLine(line, 'A karaoke tag takes centiseconds, as in {\\kf25}.');
      if (kt !== undefined) clockMs = eventMs + kt * MS_PER_CENTISECOND;
      if (length === undefined) continue;
      fragments.push({ endMs: current.startMs, ...current });
      const endMs = clockMs + length * MS_PER_CENTISECOND;
      current = { text: '', startMs: clockMs, endMs, isSudden: (k ?? ko) !== undefined };
      clockMs = endMs;
    }
    current = { ...current, text: current.text + unescaped(text) };
  }
  return fragments.length > 0 ? withoutReadings([...fragments, current]) : [current];
}

/** An override lasts until the next of its kind, or until a reset. */
function spansOf({ Text }: Event): Span[] {
  let overrides: Record<string, unknown> = {};
  return Text.parsed.map(({ tags, text }) => {
    for (const tag of tags) overrides = 'r' in tag ? { ...tag } : { ...overrides, ...tag };
    const set = Object.entries(overrides).filter(([, value]) => value);
    return { text: unescaped(text), style: set.length > 0 ? JSON.stringify(set) : '' };
  });
}

function* cuesOf(lines: readonly SourceLine[]): Generator<Cue> {
  const format = lines.find(({ text }) => EVENT_FORMAT.test(text))?.text ?? USUAL_FORMAT;
  const hasSources = lines.some(({ text }) => TEMPLATE_SOURCE.test(text));
  const isSung = ({ text }: SourceLine): boolean =>
    TEMPLATE_SOURCE.test(text) || (/^\s*Dialogue\s*:/i.test(text) && !(hasSources && TEMPLATE_OUTPUT.test(text)));
  for (const line of lines.filter(isSung)) {
    const event = eventOf(line, format);
    if (!event.Text.combined.trim()) continue;
    const fragments = fragmentsOf(event, line);
    yield {
      fragments,
      spans: fragments.length === 1 ? spansOf(event) : undefined,
      shownMs: Math.round(event.Start * 1000),
      hiddenMs: Math.round(event.End * 1000),
      voice: event.Name || event.Style,
      lineNumber: line.number,
    };
  }
}

export const ASS: LyricFormat = {
  signature: /^\s*(\[(Script Info|Events)\]|Dialogue\s*:[^,]*,\s*\d+:\d\d:)/i,
  read(lines) {
    const title = lines.map(({ text }) => TITLE.exec(text)?.[1].trim()).find(Boolean);
    return { title, cues: cuesOf(lines) };
  },
};
