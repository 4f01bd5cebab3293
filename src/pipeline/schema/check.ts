// Walks a value beside its schema: reads forgiving spellings, fills in defaults, and says where each fault lies.

import type { Static, TSchema } from 'typebox';
import { Check } from 'typebox/schema';
import { nearest, plainName, resembles } from '../../core/names.ts';
import { badOption, type Fault, Problem, quote } from '../../core/problem.ts';
import { parseJson } from '../../media/json.ts';
import { type Embedded, readFileRef } from '../file-ref.ts';
import { describeSchema } from './describe.ts';
import { COLOR_FORMAT, type Schema } from './fields.ts';
import { readBoolean, readChoice, readColor, readNumber, spellingsOf } from './spelling.ts';

const MAX_FAULTS = 20;

/** Far more than any option takes, and few enough to cross to the main thread unnoticed. */
const OPTION_VALUES = { most: 50_000, code: 'option-too-large', remedy: 'Leave out what is not needed.' };

type Fields = Readonly<Record<string, unknown>>;

const isRecord = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const child = (pointer: string, key: string): string =>
  `${pointer}/${key.slice(0, 60).replaceAll('~', '~0').replaceAll('/', '~1')}`;

function shown(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (Array.isArray(value)) return `a list of ${value.length}`;
  return isRecord(value) ? 'an object' : String(value);
}

function mismatch(schema: Schema, value: unknown, pointer: string): Fault {
  const spellings = spellingsOf(schema.anyOf?.find((branch) => (branch.enum?.length ?? 0) > 1) ?? schema);
  const guess = typeof value === 'string' ? spellings.get(nearest(value, spellings.keys()) ?? '') : undefined;
  const comma =
    typeof value === 'string' && /^-?\d+,\d+$/.test(value)
      ? ' Write decimals with a point, and no thousands separator.'
      : '';
  return {
    pointer,
    detail: `must be ${describeSchema(schema)}, not ${shown(value)}.${guess ? ` Did you mean "${guess}"?` : comma}`,
  };
}

function readLeaf(schema: Schema, value: unknown): unknown {
  if (schema.enum)
    return typeof value === 'string' || typeof value === 'number' ? readChoice(String(value), schema) : undefined;
  if (schema.type === 'boolean' && typeof value === 'number') return readBoolean(String(value));
  if (typeof value !== 'string') return value;
  if (schema.format === COLOR_FORMAT) return readColor(value);
  if (schema.type === 'boolean') return readBoolean(value);
  return schema.type === 'number' || schema.type === 'integer' ? readNumber(value) : value;
}

/** Whether a value already has a schema's JSON type. */
function hasType({ type }: Schema, value: unknown): boolean {
  if (Array.isArray(value)) return type === 'array';
  return type === typeof value || (type === 'integer' && typeof value === 'number');
}

class Walk {
  readonly faults: Fault[] = [];
  readonly #noun: string;
  readonly #files = new Map<string, Embedded>();

  /** `noun` is what the fields at the top are called. */
  constructor(noun: string) {
    this.#noun = noun;
  }

  value(schema: Schema, given: unknown, pointer: string): unknown {
    // In a query or on a command line, a list or an object is JSON text.
    const nested = (schema.anyOf ?? [schema]).some(({ type }) => type === 'object' || type === 'array');
    const value =
      nested && pointer && typeof given === 'string' && /^\s*[[{]/.test(given)
        ? parseJson(given, `value of ${pointer.slice(1)}`, OPTION_VALUES)
        : given;

    if (schema['x-tag'] && isRecord(value)) return this.#tagged(schema, schema['x-tag'], value, pointer);
    if (schema.anyOf && !schema['x-tag']) return this.#either(schema, value, pointer);
    if (typeof schema.additionalProperties === 'object' && isRecord(value))
      return this.#dictionary(schema.additionalProperties, schema.maxProperties, value, pointer);
    if (schema.type === 'object' && isRecord(value)) return this.#record(schema, value, pointer);
    if (
      schema.type === 'array' &&
      Array.isArray(value) &&
      value.length >= (schema.minItems ?? 0) &&
      value.length <= (schema.maxItems ?? Infinity)
    ) {
      return value.map(
        (item, index) => this.faults.length < MAX_FAULTS && this.value(schema.items ?? {}, item, `${pointer}/${index}`),
      );
    }
    const leaf = nested ? undefined : readLeaf(schema, value);
    if (leaf !== undefined && Check(schema, leaf))
      return schema['x-file'] ? readFileRef(leaf as string, pointer, this.#files) : leaf;
    this.faults.push(mismatch(schema, value, pointer));
    return undefined;
  }

  #record(schema: Schema, value: Fields, pointer: string): Fields {
    const { properties = {}, required = [] } = schema;
    const checked: Record<string, unknown> = schema.additionalProperties === false ? {} : { ...value };
    if (schema.additionalProperties === false) {
      for (const key in value) {
        if (!Object.hasOwn(properties, key) && this.faults.length < MAX_FAULTS)
          this.faults.push(this.#unknown(schema, value, key, pointer));
      }
    }
    for (const key in properties) {
      const given = value[key] ?? properties[key].default;
      if (given !== undefined) checked[key] = this.value(properties[key], given, `${pointer}/${key}`);
      else if (required.includes(key))
        this.faults.push({
          pointer: `${pointer}/${key}`,
          detail: `is missing. It must be ${describeSchema(properties[key])}.`,
        });
    }
    return checked;
  }

  /** As in a record, null is unset. */
  #dictionary(schema: Schema, most: number | undefined, value: Fields, pointer: string): Fields {
    const entries: [string, unknown][] = [];
    for (const key in value) {
      if (entries.length === most) this.faults.push({ pointer, detail: `may have at most ${most} entries.` });
      if (entries.length === most || this.faults.length >= MAX_FAULTS) break;
      if ((value[key] ?? null) !== null) entries.push([key, this.value(schema, value[key], child(pointer, key))]);
    }
    return Object.fromEntries(entries);
  }

  #unknown({ properties = {}, 'x-hints': hints = {} }: Schema, given: Fields, key: string, pointer: string): Fault {
    const guess = nearest(
      key,
      Object.keys(properties).filter((name) => given[name] === undefined || resembles(key, name)),
    );
    const offer =
      guess && (resembles(key, guess) ? `Did you mean "${guess}"?` : `Leave it out; the nearest is "${guess}".`);
    const advice = Object.hasOwn(hints, key) ? hints[key] : (offer ?? 'Leave it out.');
    return { pointer: child(pointer, key), detail: `is not a known ${pointer ? 'field' : this.#noun}. ${advice}` };
  }

  #tagged({ anyOf = [] }: Schema, tag: string, value: Fields, pointer: string): unknown {
    const tagOf = (kind: Schema): string => String(kind.properties?.[tag].const);
    const given = value[tag];
    const kind =
      anyOf.find((entry) => tagOf(entry) === given) ??
      anyOf.find((entry) => typeof given === 'string' && plainName(tagOf(entry)) === plainName(given));
    if (kind) return this.#record(kind, { ...value, [tag]: tagOf(kind) }, pointer);
    const tags = { enum: anyOf.map(tagOf) };
    const missing = { pointer: `${pointer}/${tag}`, detail: `is missing. It must be ${describeSchema(tags)}.` };
    this.faults.push(given === undefined ? missing : mismatch(tags, given, `${pointer}/${tag}`));
    return undefined;
  }

  /** Tries the branches of the value's own type first, so that "123" is a colour where 123 is an index. */
  #either(schema: Schema, value: unknown, pointer: string): unknown {
    const branches = schema.anyOf ?? [];
    const alike = branches.filter((branch) => hasType(branch, value));
    if (alike.length === 1 && typeof value === 'object') return this.value(alike[0], value, pointer);
    for (const branch of new Set([...alike, ...branches])) {
      const attempt = new Walk(this.#noun);
      const result = attempt.value(branch, value, pointer);
      if (attempt.faults.length === 0) return result;
    }
    this.faults.push(mismatch(schema, value, pointer));
    return undefined;
  }
}

function checked(
  schema: TSchema,
  value: unknown,
  noun: string,
  refuse: (detail: string, faults: readonly Fault[]) => Problem,
  place: (pointer: string) => string,
): unknown {
  const walk = new Walk(noun);
  const result = walk.value(schema as Schema, value, '');
  const { faults } = walk;
  if (faults.length === 0) return result;
  const told = faults.slice(0, 3).map(({ pointer, detail }) => `${place(pointer)} ${detail}`);
  throw refuse([...told, ...(faults.length > told.length ? ['More faults follow.'] : [])].join(' '), faults);
}

/** Options from a query, form parts, a command line or a library call. */
export const checkOptions = <Options extends TSchema>(schema: Options, given: unknown): Static<Options> =>
  checked(schema, given, 'option', badOption, (pointer) =>
    pointer ? `"${pointer.slice(1)}"` : 'The options',
  ) as Static<Options>;

const badDocument = (detail: string, faults: readonly Fault[]): Problem =>
  new Problem(400, 'bad-document', detail, faults);

/** A parsed JSON document, such as a scene. */
export const checkDocument = <Document extends TSchema>(schema: Document, given: unknown): Static<Document> =>
  checked(schema, given, 'field', badDocument, (pointer) => pointer || 'The document') as Static<Document>;

export const givenTwice = (name: string): Problem =>
  badOption(`${quote(name)} is given twice, with different values. Give it once.`);
