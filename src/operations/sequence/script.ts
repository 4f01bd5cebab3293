// Reads a sequence, and writes down the steps that need no file. The document is parsed for each, so that those steps,
// which may be very many, never cross between threads.
import { morseMs, writeMorse } from '../../audio/morse.ts';
import { assertWithin, type Limits } from '../../core/limits.ts';
import { locate, Problem, problemAt } from '../../core/problem.ts';
import { task } from '../../core/task.ts';
import type { Warnings } from '../../core/warnings.ts';
import { gainOf, type Score, ScoreWriter } from '../../dsp/score.ts';
import { readJson, valueLimitOf } from '../../media/json.ts';
import { CHARSET_HINT, isCharsetGuessed } from '../../media/text.ts';
import { checkDocument } from '../../pipeline/schema/check.ts';
import { transmissionMs } from '../../sstv/encoder.ts';
import { modeById } from '../../sstv/modes.ts';
import { fskIdTones } from '../../sstv/signalling.ts';
import { FIRST_SETTINGS, type Resolved, SEQUENCE, type Settings } from './document.ts';

export interface Script {
  readonly bytes: Uint8Array;
  readonly charset: string | undefined;
  /** The request's. */
  readonly level: number;
  readonly limits: Limits;
}

type KeyedStep = Resolved<'silence'> | Resolved<'tone'> | Resolved<'cw'>;

/** A step whose sound is made apart from the score. */
export type Insert = Resolved<'sstv'> | Resolved<'modem'> | Resolved<'clip'>;

export interface Outline {
  /** Each with the time that the other steps take before it. */
  readonly inserts: readonly { readonly step: Insert; readonly keyedMs: number }[];
  /** Of all but the clips and modem steps. */
  readonly knownMs: number;
  /** The tone or Morse step that is highest in pitch. */
  readonly highest: { readonly hz: number; readonly pointer: string };
}

/** The problems that name one character of a text. */
const CHARACTER_CODES = ['no-morse-code', 'bad-fsk-id'];

function* stepsOf({ bytes, charset, level, limits }: Script, warnings?: Warnings): Generator<KeyedStep | Insert> {
  const document = readJson(bytes, 'sequence', charset, warnings, valueLimitOf(limits));
  const listed = (document as { steps?: unknown } | null)?.steps;
  if (Array.isArray(listed)) assertWithin(limits, 'maxSteps', listed.length, 'The sequence');
  let settings: Settings = { ...FIRST_SETTINGS, level, hzPointer: '' };
  for (const [index, step] of checkDocument(SEQUENCE, document).steps.entries()) {
    const pointer = `/steps/${index}`;
    const resolved = { ...settings, ...step, pointer, hzPointer: 'hz' in step ? `${pointer}/hz` : settings.hzPointer };
    if (step.op === 'set') settings = resolved;
    else yield resolved as KeyedStep | Insert;
  }
}

const isInsert = (step: KeyedStep | Insert): step is Insert =>
  step.op === 'sstv' || step.op === 'modem' || step.op === 'clip';

/** Blames a step, or one of its fields, for a problem. Pointers that the problem has already count from the step. */
export function blame(error: unknown, { pointer }: Insert, field = ''): never {
  if (!(error instanceof Problem && error.errors)) throw locate(error, pointer + field);
  const faults = error.errors.map((fault) => ({ ...fault, pointer: pointer + fault.pointer }));
  throw new Problem(error.status, error.code, `${pointer}: ${error.message}`, faults);
}

function blaming<Result>(pointer: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw locate(error, pointer);
  }
}

export const emptyStep = (pointer: string): Problem =>
  problemAt(pointer, 400, 'bad-document', 'is empty. For a pause, use a "silence" step.');

function keyedMsOf(step: KeyedStep): number {
  if (step.op !== 'cw') return step.ms;
  const pointer = `${step.pointer}/text`;
  if (step.text.trim() === '') throw emptyStep(pointer);
  return blaming(pointer, () => morseMs(step.text, step.wpm));
}

export function pictureMs(step: Resolved<'sstv'>): number {
  const mode = modeById(step.mode);
  blaming(`${step.pointer}/fskId`, () => fskIdTones(step.fskId ?? '', mode.band));
  return blaming(`${step.pointer}/cwId`, () => transmissionMs(mode, step));
}

function outlineOf(script: Script, warnings: Warnings): Outline {
  const inserts: Outline['inserts'][number][] = [];
  let highest = { hz: 0, pointer: '' };
  let keyedMs = 0;
  let picturesMs = 0;
  for (const step of stepsOf(script, warnings)) {
    if (isInsert(step)) inserts.push({ step, keyedMs });
    else keyedMs += keyedMsOf(step);
    if (step.op === 'sstv') picturesMs += pictureMs(step);
    if ((step.op === 'tone' || step.op === 'cw') && step.hz > highest.hz)
      highest = { hz: step.hz, pointer: step.hzPointer };
  }
  return { inserts, knownMs: keyedMs + picturesMs, highest };
}

/** In a file of another code page, a character that cannot be sent is not the one that was typed. */
function withCharsetHint(error: unknown, script: Script): unknown {
  if (!(error instanceof Problem && CHARACTER_CODES.includes(error.code) && error.errors)) return error;
  const [{ pointer, detail }] = error.errors;
  if (!/\P{ASCII}/u.test(detail) || !isCharsetGuessed(script.bytes, script.charset)) return error;
  return problemAt(pointer, error.status, error.code, `${detail} ${CHARSET_HINT}`);
}

export function outlineScript(script: Script, warnings: Warnings): Outline {
  try {
    return outlineOf(script, warnings);
  } catch (error) {
    throw withCharsetHint(error, script);
  }
}

/** The tones and Morse, with silence where each insert goes. */
export const scoreScript = task(
  import.meta.url,
  'scoreScript',
  (script: Script & { readonly insertsMs: Float64Array }): Score => {
    const writer = new ScoreWriter();
    let inserted = 0;
    // A tone that ends with no fall hands its phase to the next.
    let carriedCycles = 0;
    for (const step of stepsOf(script)) {
      const keying = { ...step, gain: gainOf(step.level) };
      if (step.op === 'tone') {
        const cycles = step.phase === undefined ? carriedCycles : (step.phase / 360) % 1;
        writer.burst({ ...keying, cycles }, () => writer.tone(step.hz, step.ms));
        carriedCycles = step.fallMs === 0 ? (cycles + (step.hz * step.ms) / 1000) % 1 : 0;
        continue;
      }
      carriedCycles = 0;
      if (step.op === 'cw') writeMorse(writer, step.text, keying);
      else writer.silence(step.op === 'silence' ? step.ms : script.insertsMs[inserted++]);
    }
    return writer.finish();
  },
);
