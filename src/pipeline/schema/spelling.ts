// Forgiving readers for single values. Each returns the canonical value, or undefined for what it cannot read.
import { colord, extend, type Plugin } from 'colord';
import hwb from 'colord/plugins/hwb';
import names from 'colord/plugins/names';
import { plainName } from '../../core/names.ts';
import type { Schema } from './fields.ts';

// The package declares CommonJS types for its ES modules, which puts their defaults one level too deep.
extend([names, hwb] as unknown as Plugin[]);

const BOOLEANS = new Map([
  ...['true', '1', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', '0', 'no', 'off'].map((word) => [word, false] as const),
]);

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const LONGEST_COLOR = 64;

export const readBoolean = (text: string): boolean | undefined => BOOLEANS.get(text.trim().toLowerCase());

/** A decimal, or a fraction of two such as 1/256. */
export function readNumber(text: string): number | undefined {
  const terms = text.split('/', 3).map((term) => term.trim());
  if (terms.length > 2 || !terms.every((term) => DECIMAL.test(term))) return undefined;
  return Number(terms[0]) / Number(terms[1] ?? 1);
}

export function readColor(text: string): string | undefined {
  const trimmed = text.trim().toLowerCase();
  if (trimmed.length > LONGEST_COLOR) return undefined;
  const parsed = colord(/^[0-9a-f]+$/.test(trimmed) ? `#${trimmed}` : trimmed);
  return parsed.isValid() && parsed.alpha() === 1 ? parsed.toHex() : undefined;
}

const spellingsBySchema = new WeakMap<Schema, Map<string, string>>();

/** Every plain spelling of an enum's values, and the value that it stands for. */
export function spellingsOf(schema: Schema): ReadonlyMap<string, string> {
  let spellings = spellingsBySchema.get(schema);
  if (!spellings) {
    const pairs = [...(schema.enum ?? []).map((value) => [value, value]), ...Object.entries(schema['x-aliases'] ?? {})];
    spellings = new Map(pairs.map(([spelling, value]) => [plainName(spelling), value]));
    spellingsBySchema.set(schema, spellings);
  }
  return spellings;
}

export const readChoice = (text: string, schema: Schema): string | undefined =>
  schema.enum?.includes(text) ? text : spellingsOf(schema).get(plainName(text));
