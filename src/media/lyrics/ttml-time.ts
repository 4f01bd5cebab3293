// When each element of a TTML document begins and ends.
import { quote } from '../../core/problem.ts';
import { badLyrics, clockMs, decimal } from './cue.ts';
import { descend, type Element, elementsIn } from './xml.ts';

export interface Interval {
  readonly startMs: number;
  readonly endMs?: number;
}

type Stated = Partial<Record<'begin' | 'end' | 'dur', number>>;

const OFFSET = /^([\d.,]+)(h|ms|m|s|f|t)$/;
const WITH_FRAMES = /^(\d+:\d\d:\d\d):(\d+)(?:\.\d+)?$/;
const USUAL_FRAME_RATE = 30;
const TOLERANCE_MS = 500;

function unitsOf({ attributes }: Element): Record<string, number> {
  const [numerator = 1, denominator = 1] =
    attributes.get('frameRateMultiplier')?.trim().split(/\s+/, 2).map(Number) ?? [];
  const frameRate = (Number(attributes.get('frameRate') ?? USUAL_FRAME_RATE) * numerator) / denominator;
  const tickRate = Number(attributes.get('tickRate') ?? (attributes.has('frameRate') ? frameRate : 1));
  return { h: 3_600_000, m: 60_000, s: 1000, ms: 1, f: 1000 / frameRate, t: 1000 / tickRate };
}

function msOf(time: string, units: Record<string, number>): number {
  const offset = OFFSET.exec(time);
  if (offset) return Math.round(decimal(offset[1]) * units[offset[2]]);
  const frames = WITH_FRAMES.exec(time);
  return frames ? clockMs(frames[1]) + Math.round(Number(frames[2]) * units.f) : clockMs(time);
}

function statedOf({ attributes, lineNumber }: Element, units: Record<string, number>): Stated {
  const stated: Stated = {};
  for (const name of ['begin', 'end', 'dur'] as const) {
    const time = attributes.get(name)?.trim();
    if (!time) continue;
    stated[name] = time.length < 40 ? msOf(time, units) : Number.NaN;
    if (Number.isFinite(stated[name])) continue;
    throw badLyrics(lineNumber, `has ${name}=${quote(time)}. Write a time such as 00:01:02.500 or 62.5s.`);
  }
  return stated;
}

/**
 * The standard counts an element's times from its parent's beginning. Apple Music, and the lyric databases after it,
 * count all from the start of the song. Such children begin with their parent, or would otherwise outlast it.
 */
function countsFromSong(root: Element, stated: (element: Element) => Stated): boolean {
  if (root.attributes.has('itunes') || root.attributes.has('amll')) return true;
  let votes = 0;
  for (const parent of descend(root)) {
    const { begin = 0, dur = Infinity, end = begin + dur } = stated(parent);
    const begins = elementsIn(parent).flatMap((child) => stated(child).begin ?? []);
    if (begin === 0 || begins.length === 0) continue;
    const startsTogether = Math.abs(begins[0] - begin) <= Math.min(TOLERANCE_MS, begin / 4);
    votes += startsTogether || begins.some((ms) => begin + ms > end + TOLERANCE_MS) ? 1 : -1;
  }
  return votes > 0;
}

/** Of each element that has times of its own, from the start of the song. */
export function intervalsOf(root: Element): Map<Element, Interval> {
  const units = unitsOf(root);
  const all = new Map([...descend(root)].map((element) => [element, statedOf(element, units)]));
  const stated = (element: Element): Stated => all.get(element) ?? {};
  const isAbsolute = countsFromSong(root, stated);
  const intervals = new Map<Element, Interval>();
  const visit = (element: Element, parentMs: number): number => {
    const { begin, end, dur } = stated(element);
    const originMs = isAbsolute ? 0 : parentMs;
    const startMs = begin === undefined ? parentMs : originMs + begin;
    const endMs = end === undefined ? dur && startMs + dur : originMs + end;
    if ((begin ?? end ?? dur) !== undefined) intervals.set(element, { startMs, endMs });
    const isSequence = element.attributes.get('timeContainer') === 'seq';
    let latestMs = startMs;
    for (const child of elementsIn(element))
      latestMs = Math.max(latestMs, visit(child, isSequence ? latestMs : startMs));
    return endMs ?? latestMs;
  };
  visit(root, 0);
  return intervals;
}
