// Puts cues as files have them in order, so that what follows need not care about the format.
import { SINGERS } from '../../core/song.ts';
import type { Warnings } from '../../core/warnings.ts';
import { type Cue, type Fragment, startOf } from './cue.ts';
import { withoutControls } from './source.ts';

/** Names under which all sing together. They get the last colour, whoever sings first. */
const EVERYONE = /^(both|all|duet|together|everyone)$/i;

/** One space between words, none at the ends, and no fragment that is only space. */
function withoutBlanks(fragments: readonly Fragment[]): Fragment[] {
  const kept: Fragment[] = [];
  let gap = '';
  for (const fragment of fragments) {
    const text = withoutControls(fragment.text).replace(/[\t-\r \ufeff]+/g, (spaces) =>
      spaces.includes('\n') ? '\n' : ' ',
    );
    const words = text.trim();
    const last = kept.at(-1);
    if (words) {
      gap += text.slice(0, text.indexOf(words));
      const separator = gap.includes('\n') ? '\n' : gap.slice(0, 1);
      kept.push({ ...fragment, text: last ? separator + words : words });
      gap = text.slice(text.trimEnd().length);
      continue;
    }
    gap += text;
    if (last && fragment.startMs > last.startMs)
      kept[kept.length - 1] = { ...last, endMs: last.endMs ?? fragment.startMs };
  }
  return kept;
}

/** The words keep their order, and take the times in theirs. */
function withRisingTimes(fragments: readonly Fragment[]): Fragment[] {
  const times = fragments.toSorted((a, b) => a.startMs - b.startMs);
  return times.map((time, index) => ({ ...time, text: fragments[index].text }));
}

/** Cues in order of time, each once. One that has no text keeps a single empty fragment, for its time. */
export function tidyCues(cues: readonly Cue[]): Cue[] {
  const distinct = new Map<string, Cue>();
  for (const cue of cues) {
    const words = withRisingTimes(withoutBlanks(cue.fragments));
    const fragments = words.length > 0 ? words : [{ text: '', startMs: startOf(cue) }];
    // Subtitles repeat a line in layers, for a glow or a shadow.
    const key = JSON.stringify([fragments[0].startMs, fragments.map(({ text }) => text).join('')]);
    const twin = distinct.get(key);
    const finest = twin && twin.fragments.length >= fragments.length ? twin : { ...cue, fragments };
    // A duet's file has what both sing once for each. Two names may be only the styles of two layers.
    const isShared = typeof twin?.voice === 'number' && twin.voice !== cue.voice;
    distinct.set(key, isShared ? { ...finest, voice: SINGERS - 1 } : finest);
  }
  return [...distinct.values()].sort((a, b) => startOf(a) - startOf(b));
}

/** Gives each cue, asked in order, the number of its singer. Names are numbered as they come. */
export function singerNumbering(warnings: Warnings): (cue: Cue) => number {
  const named = new Map<string, number>();
  const numberOf = (name: string): number => {
    if (EVERYONE.test(name)) return SINGERS - 1;
    if (!named.has(name)) named.set(name, named.size);
    return named.get(name) ?? 0;
  };
  return ({ voice = 0, lineNumber }) => {
    const singer = typeof voice === 'number' ? voice : numberOf(voice.toLowerCase());
    if (singer >= SINGERS) {
      const detail = `There are colours for ${SINGERS} singers, so the singer of line ${lineNumber} shares one.`;
      warnings.add({ code: 'shared-color', first: `line ${lineNumber}`, detail });
    }
    return singer % SINGERS;
  };
}
