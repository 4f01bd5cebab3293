// The pieces that option schemas are made of. One schema gives the type, the checks, the CLI's help and openapi.yaml.

import Type, { type Static, type TObject, type TProperties, type TSchema, type TUnsafe } from 'typebox';
import type { FileRef } from '../file-ref.ts';

/** The part of JSON Schema that `check` reads, and our extensions. */
export interface Schema {
  readonly type?: 'object' | 'array' | 'string' | 'number' | 'integer' | 'boolean';
  readonly description?: string;
  readonly default?: unknown;
  readonly enum?: readonly string[];
  readonly const?: unknown;
  readonly format?: string;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly exclusiveMinimum?: number;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly items?: Schema;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: boolean | Schema;
  readonly maxProperties?: number;
  readonly anyOf?: readonly Schema[];
  /** Other spellings of an enum's values. */
  readonly 'x-aliases'?: Readonly<Record<string, string>>;
  /** What to say about a field that does not belong: another program's name for one of ours, for instance. */
  readonly 'x-hints'?: Readonly<Record<string, string>>;
  /** Text that stands for a file. */
  readonly 'x-file'?: boolean;
  /** The field whose constant value picks one of `anyOf`. */
  readonly 'x-tag'?: string;
}

/** A field with a default is present once checked. Wrap one without in `Type.Optional`. */
interface Notes<Value> {
  readonly description: string;
  readonly default?: Value;
}

export const COLOR_FORMAT = 'css-color';

/** Matched without regard to case or punctuation. */
export const choice = <const Value extends string>(
  values: readonly Value[],
  { aliases, ...notes }: Notes<NoInfer<Value>> & { readonly aliases?: Readonly<Record<string, NoInfer<Value>>> },
): TUnsafe<Value> =>
  Type.Unsafe<Value>({ type: 'string', enum: values, ...notes, ...(aliases && { 'x-aliases': aliases }) });

/** An opaque CSS colour; `#rrggbb` once checked. */
export const color = (notes: Notes<string>): Type.TString => Type.String({ format: COLOR_FORMAT, ...notes });

/** A `data:` URI, or the name of a file that came with the request. `Attachments.take` gives its bytes. */
export const file = (notes: Pick<Notes<never>, 'description'>): TUnsafe<FileRef> =>
  Type.Unsafe<FileRef>({ type: 'string', minLength: 1, 'x-file': true, ...notes });

export const flag = (notes: Notes<boolean>): Type.TBoolean => Type.Boolean({ ...notes });

export const number = (minimum: number, maximum: number, notes: Notes<number>): Type.TNumber =>
  Type.Number({ minimum, maximum, ...notes });

export const integer = (minimum: number, maximum: number, notes: Notes<number>): Type.TInteger =>
  Type.Integer({ minimum, maximum, ...notes });

export const text = (maxLength: number, notes: Notes<string>): Type.TString => Type.String({ maxLength, ...notes });

/** An object that refuses unknown fields. `hints` gives the advice for some of them. */
export const record = <Fields extends TProperties>(
  fields: Fields,
  hints?: Readonly<Record<string, string>>,
): TObject<Fields> => Type.Object(fields, { additionalProperties: false, ...(hints && { 'x-hints': hints }) });

/** An object whose fields the user names. */
export const dictionary = <Value extends TSchema>(
  value: Value,
  maxProperties: number,
  notes: Notes<never>,
): TUnsafe<Record<string, Static<Value>>> =>
  Type.Unsafe<Record<string, Static<Value>>>({ type: 'object', additionalProperties: value, maxProperties, ...notes });

/** Records told apart by a `Type.Literal` field. A bad one is checked against its own kind alone. */
export const tagged = <Kinds extends TSchema[]>(tag: string, kinds: [...Kinds]): TUnsafe<Static<Kinds[number]>> =>
  Type.Unsafe<Static<Kinds[number]>>({ anyOf: kinds, 'x-tag': tag });
