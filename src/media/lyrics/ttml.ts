// TTML, as subtitles (DFXP, IMSC) and as the lyrics of Apple Music and of the databases that follow it.
import type { Warnings } from '../../core/warnings.ts';
import { type Cue, type DocumentFormat, type Fragment, type Span, unknownLyrics, untimedLine } from './cue.ts';
import { type Interval, intervalsOf } from './ttml-time.ts';
import { descend, type Element, elementsIn, parseXml } from './xml.ts';

const BACKING_ROLE = 'x-bg';
const ASIDE_ROLE = /^x-(translation|roman)/;
const RUBY_TEXT = /^(text|textContainer|delimiter)$/;

interface Reading {
  readonly intervals: ReadonlyMap<Element, Interval>;
  /** The agents that stand for all singers together. */
  readonly groups: ReadonlySet<string | undefined>;
  readonly warnings: Warnings;
}

/** What an element takes from those around it. */
interface Scope {
  readonly interval?: Interval;
  readonly agent?: string;
  readonly keepsLineEnds?: boolean;
}

interface Draft {
  readonly fragments: Fragment[];
  readonly spans: Span[];
  /** Backing vocals, which are lines of their own. */
  readonly backing: Element[];
}

function scopeOf(element: Element, outer: Scope, { intervals }: Reading): Scope {
  const space = element.attributes.get('space');
  return {
    interval: intervals.get(element) ?? outer.interval,
    agent: element.attributes.get('agent') ?? outer.agent,
    keepsLineEnds: space ? space === 'preserve' : outer.keepsLineEnds,
  };
}

/** Text outside the timed spans, such as the spaces between them, belongs to the word before. */
function addText({ fragments, spans }: Draft, text: string, style: string): void {
  const last = fragments.pop() ?? { text: '', startMs: Number.NaN };
  fragments.push({ ...last, text: last.text + text });
  spans.push({ text, style });
}

function addContent(draft: Draft, element: Element, style: string, scope: Scope, reading: Reading): void {
  for (const child of element.children) {
    if (typeof child === 'string') {
      addText(draft, scope.keepsLineEnds ? child : child.replaceAll('\n', ' '), style);
      continue;
    }
    const role = child.attributes.get('role') ?? '';
    if (child.name === 'br') addText(draft, '\n', style);
    else if (role === BACKING_ROLE) draft.backing.push(child);
    else if (ASIDE_ROLE.test(role)) {
      const detail = `Line ${child.lineNumber} has a translation or a reading, which is not shown.`;
      reading.warnings.add({ code: 'skipped-translation', first: `line ${child.lineNumber}`, detail });
    } else if (child.name === 'span' && !RUBY_TEXT.test(child.attributes.get('ruby') ?? '')) {
      const interval = reading.intervals.get(child);
      if (interval) draft.fragments.push({ text: '', ...interval });
      addContent(draft, child, style + [...child.attributes].join(), scopeOf(child, scope, reading), reading);
    }
  }
}

function* linesOf(element: Element, scope: Scope, reading: Reading): Generator<Cue> {
  const draft: Draft = { fragments: [], spans: [], backing: [] };
  addContent(draft, element, '', scope, reading);
  const { interval, agent } = scope;
  const { lineNumber } = element;
  const fragments = draft.fragments.filter(({ text, startMs }) => text.trim() || !Number.isNaN(startMs));
  const isTimed = interval !== undefined || fragments.some(({ startMs }) => !Number.isNaN(startMs));
  const voice = reading.groups.has(agent) ? 'all' : agent;
  const times = { shownMs: interval?.startMs, hiddenMs: interval?.endMs };
  if (fragments.length > 0 && isTimed) yield { fragments, spans: draft.spans, ...times, voice, lineNumber };
  else if (fragments.length > 0) reading.warnings.add(untimedLine(lineNumber));
  for (const backing of draft.backing) {
    // They may come in before the line that holds them.
    const hasTimedWords = elementsIn(backing).some((word) => reading.intervals.has(word));
    const outer = hasTimedWords ? { ...scope, interval: undefined } : scope;
    yield* linesOf(backing, scopeOf(backing, outer, reading), reading);
  }
}

function* cuesOf(element: Element, outer: Scope, reading: Reading): Generator<Cue> {
  // The body's length is that of the song, and no time for a line.
  const own = scopeOf(element, outer, reading);
  const scope = element.name === 'body' ? { ...own, interval: undefined } : own;
  if (element.name === 'p') yield* linesOf(element, scope, reading);
  else if (element.name !== 'head') for (const child of elementsIn(element)) yield* cuesOf(child, scope, reading);
}

export const TTML: DocumentFormat = {
  matches: (text) => /^\s*<[?!a-z]/i.test(text) && /<(\w{1,20}:)?tt[\s>]|<!ENTITY/.test(text),
  read(text, warnings) {
    const root = parseXml(text);
    const intervals = intervalsOf(root);
    if (root.name !== 'tt' || ![...intervals.keys()].some(({ name }) => name !== 'body')) throw unknownLyrics();
    const head = elementsIn(root).flatMap((part) => (part.name === 'head' ? [...descend(part)] : []));
    const meta = (key: string): string | undefined =>
      head.find(({ attributes }) => attributes.get('key') === key)?.attributes.get('value');
    const title = head.find(({ name }) => name === 'title')?.children.find((child) => typeof child === 'string');
    const groups = head.filter(({ name, attributes }) => name === 'agent' && attributes.get('type') === 'group');
    const reading = {
      intervals,
      groups: new Set(['v1000', ...groups.map(({ attributes }) => attributes.get('id') ?? '')]),
      warnings,
    };
    return { title: meta('musicName') ?? title, artist: meta('artists'), cues: cuesOf(root, {}, reading) };
  },
};
