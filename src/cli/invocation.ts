import { extname } from 'node:path';
import type { Warnings } from '../core/warnings.ts';
import { decodeText } from '../media/text.ts';
import type { Operation } from '../pipeline/operation.ts';
import type { Schema } from '../pipeline/schema/fields.ts';
import { readChoice } from '../pipeline/schema/spelling.ts';
import { PIPE, readPath, usage } from './files.ts';

/** A subcommand's arguments, as commander read them. */
export interface Invocation {
  readonly paths: readonly string[];
  readonly options: Readonly<Record<string, unknown>>;
}

export interface Ends {
  readonly input: string | undefined;
  /** Undefined when none was named. */
  readonly output: string | undefined;
}

export function endsOf({ input }: Operation, { paths, options }: Invocation): Ends {
  // `--text` stands in for an optional input.
  const hasInput = input && !(input.optional && options.text !== undefined && paths.length < 2);
  const [from, to, ...extra] = hasInput ? paths : [undefined, ...paths];
  if (extra.length > 0)
    throw usage(`There is one argument too many: ${JSON.stringify(extra[0])}. Options begin with --.`);
  if (hasInput && from === undefined) throw usage(`Name the ${input.name}: a file, or ${PIPE} for standard input.`);
  return { input: from, output: to };
}

const takesJson = (schema: Schema): boolean =>
  (schema.anyOf ?? [schema]).some(({ type }) => type === 'object' || type === 'array');

const FORMATS_BY_EXTENSION: Readonly<Record<string, string>> = { oga: 'opus', pcm: 'raw', snd: 'au' };

/** The options as a query would give them, with `@FILE` read where JSON goes, and `format` taken from the output's name. */
export function queryOptions(
  target: Pick<Operation, 'options'>,
  given: Invocation['options'],
  output: string | undefined,
  warnings?: Warnings,
): Record<string, unknown> {
  const fields: Record<string, Schema | undefined> = target.options.properties;
  const options: Record<string, unknown> = {};
  const charset = typeof given.charset === 'string' ? given.charset : undefined;
  for (const [name, value] of Object.entries(given)) {
    const fromFile = typeof value === 'string' && value.startsWith('@') && takesJson(fields[name] ?? {});
    if (value !== '') options[name] = fromFile ? decodeText(readPath(value.slice(1)), charset, warnings) : value;
  }
  const extension = extname(output ?? '')
    .slice(1)
    .toLowerCase();
  if (fields.format) options.format ??= readChoice(FORMATS_BY_EXTENSION[extension] ?? extension, fields.format);
  return options;
}
