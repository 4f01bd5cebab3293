// A request's options, from its query and its form's parts.
import { isUtf8 } from 'node:buffer';
import type { TObject } from 'typebox';
import { asBuffer } from '../../core/bytes.ts';
import type { Context } from '../../core/context.ts';
import { Problem, quote } from '../../core/problem.ts';
import { task } from '../../core/task.ts';
import type { Warnings } from '../../core/warnings.ts';
import { decodeText } from '../../media/text.ts';
import { type CheckedOptions, readOptions } from '../../pipeline/operation.ts';
import { givenTwice } from '../../pipeline/schema/check.ts';
import type { Part } from './body.ts';

/** As much as a URL may hold. */
const READ_HERE_BYTES = 16_384;

/** Only the modem's `text`, or layers with pictures in them, come near this. */
const MAX_OPTION_BYTES = 2 ** 24;

function optionsFrom(
  parts: readonly Part[],
  query: ReadonlyMap<string, string>,
  warnings: Warnings,
): Record<string, string> {
  const charsetPart = parts.find(({ name }) => name === 'charset');
  const charset = query.get('charset') ?? (charsetPart && asBuffer(charsetPart.bytes).toString('latin1', 0, 64).trim());
  const options = new Map<string, string>();
  for (const { name = '', bytes, isFile } of parts) {
    if (bytes.length > MAX_OPTION_BYTES) {
      throw new Problem(
        413,
        'option-too-large',
        `The part ${quote(name)} is an option, which holds at most 16 MB. Give a file another name.`,
      );
    }
    // `charset` is about files; clients send fields in UTF-8 whatever it says. A field keeps its line ends.
    const value =
      !isFile && isUtf8(bytes) && !bytes.includes(0)
        ? asBuffer(bytes)
            .toString()
            .replace(/^\ufeff/, '')
        : decodeText(bytes, charset, warnings);
    if (value === '') continue;
    if ((options.get(name) ?? value) !== value) throw givenTwice(name);
    options.set(name, value);
  }
  return Object.fromEntries([...options, ...query]);
}

interface Given {
  readonly options: TObject;
  readonly parts: readonly Part[];
  readonly query: ReadonlyMap<string, string>;
}

export const readForm = task(import.meta.url, 'readForm', ({ options, parts, query }: Given, warnings) =>
  readOptions({ options }, optionsFrom(parts, query, warnings)),
);

/** The main thread reads only what is small, and in UTF-8. */
export async function checkedOptions(given: Given, context: Context): Promise<CheckedOptions> {
  const bytes = given.parts.reduce((sum, part) => sum + part.bytes.length, 0);
  const isPlain = bytes <= READ_HERE_BYTES && given.parts.every((part) => isUtf8(part.bytes));
  return isPlain ? readForm.run(given, context.warnings) : context.run(readForm, given);
}
