// UltraStar: headers, and then one note a line, timed in beats.
import {
  badLine,
  type Cue,
  decimal,
  type Fragment,
  type LyricFormat,
  type SourceLine,
  withoutLinePadding,
} from './cue.ts';

const HEADER = /^\s*#([^:]*):(.*)$/;
/** One space or tab comes before the text. Any more belongs to it, and parts two words. */
const NOTE = /^\s*[:*FRG]\s*(-?\d+)\s+(-?\d+)\s+-?\d+(?:[ \t](.*))?$/i;
const LINE_BREAK = /^\s*-\s*(-?\d+)?(?:\s+(-?\d+))?(?:\s+-?\d+)?\s*$/;
const TEMPO_CHANGE = /^\s*B\s*(\d+)\s+(\S+)\s*$/i;
const PLAYER = /^\s*P\s*([1-9])\s*$/i;
const END = /^\s*E(ND)?\s*$/i;
/** The stated BPM counts bars of four of the file's beats. */
const MS_PER_BEAT_AT_ONE_BPM = 15_000;

/** The tempo from one beat on. */
interface Tempo {
  readonly beat: number;
  readonly ms: number;
  readonly bpm: number;
}

const msAt = (beat: number, tempo: Tempo): number =>
  tempo.ms + ((beat - tempo.beat) * MS_PER_BEAT_AT_ONE_BPM) / tempo.bpm;

function bpmOf(value: string, line: SourceLine): number {
  if (decimal(value) > 0) return decimal(value);
  throw badLine(line, 'The tempo must be a number above 0, such as #BPM:300.');
}

/** A tilde holds the syllable before it over another note, and is not shown. */
function addNote(fragments: Fragment[], note: Fragment): void {
  const text = note.text.replaceAll('~', '');
  const held = fragments.at(-1);
  if (held && !/[\p{L}\p{N}]/u.test(text) && text !== note.text) {
    fragments[fragments.length - 1] = { ...held, text: held.text + text, endMs: note.endMs };
  } else fragments.push({ ...note, text });
}

function* cuesOf(lines: readonly SourceLine[], opening: Tempo, isRelative: boolean): Generator<Cue> {
  let tempo = opening;
  let baseBeat = 0;
  let voice = 0;
  let cue: (Cue & { fragments: Fragment[] }) | undefined;
  for (const line of lines) {
    if (END.test(line.text)) break;
    const note = NOTE.exec(line.text);
    const tempoChange = TEMPO_CHANGE.exec(line.text);
    const lineBreak = LINE_BREAK.exec(line.text);
    const player = PLAYER.exec(line.text);
    if (note) {
      const beat = baseBeat + Number(note[1]);
      cue ??= { fragments: [], voice, lineNumber: line.number };
      const [startMs, endMs] = [msAt(beat, tempo), msAt(beat + Number(note[2]), tempo)];
      addNote(cue.fragments, { text: note[3] ?? '', startMs, endMs });
    } else if (tempoChange) {
      const beat = baseBeat + Number(tempoChange[1]);
      tempo = { beat, ms: msAt(beat, tempo), bpm: bpmOf(tempoChange[2], line) };
    } else if (lineBreak || player) {
      if (cue) yield cue;
      cue = undefined;
      if (lineBreak && isRelative) baseBeat += Number(lineBreak[2] ?? lineBreak[1] ?? 0);
      if (player) [voice, baseBeat, tempo] = [Number(player[1]) - 1, 0, opening];
    } else throw badLine(line, 'Write a note as its type, beat, length, pitch and text: ": 12 4 0 la".');
  }
  if (cue) yield cue;
}

export const ULTRASTAR: LyricFormat = {
  signature: /^\s*(#BPM\s*:|[:*] +-?\d+ +\d+ +-?\d+ )/i,
  read(lines) {
    const isNote = ({ text }: SourceLine): boolean => !text.trimStart().startsWith('#');
    const headers = new Map<string, { value: string; line: SourceLine }>();
    for (const line of lines) {
      const [, key, value] = HEADER.exec(line.text) ?? [];
      if (value?.trim()) headers.set(key.trim().toUpperCase(), { value: value.trim(), line });
    }
    const [version, bpm, gap] = ['VERSION', 'BPM', 'GAP'].map((key) => headers.get(key));
    if (version && Number.parseInt(version.value, 10) > 1) {
      throw badLine(version.line, 'UltraStar version 2 is a draft with other units of time. Save it as version 1.');
    }
    if (!bpm) throw badLine(lines.find(isNote) ?? lines[0], 'Notes need a tempo: add a header such as #BPM:300.');
    const gapMs = decimal(gap?.value ?? '0');
    if (gap && Number.isNaN(gapMs)) throw badLine(gap.line, 'Write the gap in milliseconds, such as #GAP:1500.');

    const tempo = { beat: 0, ms: gapMs, bpm: bpmOf(bpm.value, bpm.line) };
    const isRelative = /^(yes|true)$/i.test(headers.get('RELATIVE')?.value ?? '');
    return {
      title: headers.get('TITLE')?.value,
      artist: headers.get('ARTIST')?.value,
      cues: cuesOf(withoutLinePadding(lines).filter(isNote), tempo, isRelative),
    };
  },
};
