// Command-line flags, made from an options schema.
import { Option } from 'commander';
import { plainName } from '../core/names.ts';
import { quote } from '../core/problem.ts';
import { givenTwice } from '../pipeline/schema/check.ts';
import { describeSchema } from '../pipeline/schema/describe.ts';
import type { Schema } from '../pipeline/schema/fields.ts';
import { readBoolean } from '../pipeline/schema/spelling.ts';
import { usage } from './files.ts';

export const flagName = (name: string): string => `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

export function helpFor(schema: Schema): string {
  const fallback =
    schema.default === undefined || schema.default === '' ? '' : `; default ${JSON.stringify(schema.default)}`;
  const isFreeText = schema.type === 'string' && !schema.enum && !schema.format;
  const values =
    schema.type === 'boolean' || (isFreeText && !fallback) ? '' : ` (${describeSchema(schema)}${fallback})`;
  return `${schema.description ?? ''}${values}`;
}

/** Values stay text: the schema reads them, as it does a query's. */
export function flagsOf(name: string, schema: Schema): Option[] {
  const once = (value: string, earlier?: string): string => {
    if ((earlier ?? value) !== value) throw givenTwice(name);
    return value;
  };
  if (schema.type !== 'boolean') return [new Option(`${flagName(name)} <value>`, helpFor(schema)).argParser(once)];
  const on = new Option(flagName(name), helpFor(schema));
  const off = new Option(`--no-${flagName(name).slice(2)}`, `Turns this off: ${helpFor(schema)}`);
  return [on.hideHelp(schema.default === true), off.hideHelp(schema.default !== true)];
}

/** Lets `--fskId` and `--fskid` stand for `--fsk-id`, and `--vox=no` for `--no-vox`. */
export function respell(args: readonly string[], options: readonly Option[]): string[] {
  const byName = new Map(options.map((option) => [plainName(option.long ?? ''), option]));
  let verbatim = 0;
  return args.map((arg) => {
    if (verbatim-- > 0) return arg;
    verbatim = arg === '--' ? Infinity : 0;
    const [, name = '', value] = /^--([\w-]+)(?:=(.*))?$/s.exec(arg) ?? [];
    const option = byName.get(plainName(name));
    if (!option?.long) return arg;
    if (value === undefined) {
      verbatim = option.required ? 1 : 0;
      return option.long;
    }
    const on = option.isBoolean() ? readBoolean(value) : undefined;
    if (on === undefined && option.isBoolean())
      throw usage(`${option.long} must be true or false, not ${quote(value)}.`);
    if (on === undefined) return `${option.long}=${value}`;
    return on ? option.long : `--no-${option.long.slice(2)}`;
  });
}
