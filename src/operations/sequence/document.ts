import Type, { type Static, type TProperties } from 'typebox';
import type { FileRef } from '../../pipeline/file-ref.ts';
import { file, number, record, tagged, text } from '../../pipeline/schema/fields.ts';
import { SOUND_OPTIONS } from '../../pipeline/sound/options.ts';
import { MODEM_OPTIONS } from '../modem/options.ts';
import { SSTV_OPTIONS } from '../sstv/options.ts';

/** Half the highest rate. */
const MAX_HZ = 96_000;

/** The limit on the whole sequence is what bounds these. */
const MS = Type.Number({ minimum: 0, description: 'Its length in milliseconds.' });
const MORSE = text(1_000_000, { description: 'Letters, figures, punctuation, and prosigns such as <SK>.' });

const source = (description: string): Type.TUnsafe<FileRef> =>
  file({ description: `${description}: a data: URI, or the name of a file sent with the sequence.` });

/** The fields that `set` gives defaults for. */
const level = Type.Optional(number(-60, 0, { description: "Peak level in dBFS; at first the request's." }));
const hz = Type.Optional(
  Type.Number({ exclusiveMinimum: 0, maximum: MAX_HZ, description: 'The pitch; at first 800.' }),
);
const wpm = Type.Optional(number(1, 100, { description: 'Words a minute; at first 20.' }));
const riseMs = Type.Optional(
  number(0, 10_000, { description: 'The raised-cosine start; at first 5. It adds no time.' }),
);
const fallMs = Type.Optional(number(0, 10_000, { description: 'The raised-cosine end; at first 5. It adds no time.' }));

export const FIRST_SETTINGS = { hz: 800, wpm: 20, riseMs: 5, fallMs: 5 };

const OF_THE_REQUEST = Object.fromEntries(
  Object.keys(SOUND_OPTIONS).map((name) => [name, 'It holds for the whole transmission: give it with the request.']),
);

const step = <const Op extends string, Fields extends TProperties>(
  op: Op,
  fields: Fields,
  hints?: Record<string, string>,
) => record({ op: Type.Literal(op), ...fields }, { ...OF_THE_REQUEST, seconds: 'Give "ms".', ...hints });

const STEP = tagged('op', [
  step('silence', { ms: MS }),
  step('tone', {
    hz,
    ms: MS,
    riseMs,
    fallMs,
    phase: Type.Optional(Type.Number({ description: 'Of the sine at its start, in degrees.' })),
    level,
  }),
  step('cw', { text: MORSE, wpm, hz, riseMs, fallMs, level }),
  step('sstv', { src: source('The picture'), ...SSTV_OPTIONS, riseMs, fallMs, level }),
  step('modem', {
    text: Type.Optional(Type.String({ description: 'Sent as UTF-8, in place of src.' })),
    src: Type.Optional(source('The payload')),
    ...MODEM_OPTIONS,
    level,
  }),
  step(
    'clip',
    { src: source('The audio'), gainDb: number(-120, 60, { default: 0, description: 'Changes its level.' }) },
    { level: 'A clip keeps its own level. Change that with "gainDb".' },
  ),
  step('set', { level, hz, wpm, riseMs, fallMs }),
]);

export const SEQUENCE = record(
  { steps: Type.Array(STEP, { minItems: 1, description: 'They follow each other with no gap.' }) },
  { ...OF_THE_REQUEST, level: 'Give it with the request, or in a "set" step.' },
);

export type Step = Static<typeof STEP>;

export type Settings = typeof FIRST_SETTINGS & {
  readonly level: number;
  /** Where `hz` was given, which may be in an earlier `set`. */
  readonly hzPointer: string;
};

/** A step with what `set` gave it, and its place in the document. */
export type Resolved<Op extends Step['op']> = Extract<Step, { op: Op }> & Settings & { readonly pointer: string };
