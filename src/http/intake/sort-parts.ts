// Decides what each part of a request is: an option, the input, or a file beside it.

import { asBuffer } from '../../core/bytes.ts';
import type { Context } from '../../core/context.ts';
import { nearest } from '../../core/names.ts';
import { badOption, Problem, quote } from '../../core/problem.ts';
import { Attachments, NO_UPLOAD, unusedFile } from '../../pipeline/attachments.ts';
import type { CheckedOptions, Operation, RenderRequest } from '../../pipeline/operation.ts';
import type { Part } from './body.ts';
import { looksLikeFileName } from './curl-advice.ts';
import { checkedOptions } from './form-options.ts';

function assertNotFileName({ name = '', bytes, isFile }: Part): void {
  if (isFile || !looksLikeFileName(bytes)) return;
  const fileName = asBuffer(bytes).toString();
  const remedy = `With curl, put @ before it: -F ${quote(`${name}=@${fileName}`)}.`;
  throw new Problem(400, 'file-name-only', `The part ${quote(name)} holds the name of a file, not the file. ${remedy}`);
}

export async function sortParts(
  target: Operation,
  all: readonly Part[],
  query: ReadonlyMap<string, string>,
  context: Context,
): Promise<RenderRequest<CheckedOptions>> {
  const { name: inputName = '', parts: partNames = {}, document, srcsIn } = target.input ?? {};
  const isOption = ({ name = '' }: Part): boolean => Object.hasOwn(target.options.properties, name);
  // A browser sends an empty part for a file input that was left alone.
  const others = all.filter((part) => !isOption(part) && (part.bytes.length > 0 || part.fileName));
  for (const part of others) assertNotFileName(part);

  const parts: Record<string, Part> = {};
  const files: Part[] = [];
  for (const part of others) {
    const { name = '' } = part;
    if (Object.hasOwn(parts, name)) throw unusedFile(part, `Send only one part called ${quote(name)}.`);
    if (Object.hasOwn(partNames, name)) parts[name] = part;
    else if (part.isFile || name === inputName) files.push(part);
    else {
      const guess = nearest(name, [...Object.keys(target.options.properties), inputName]);
      const advice = `Did you mean "${guess}"? A file needs a file name: with curl, -F ${inputName}=@FILE.`;
      throw badOption(`${quote(name)} is not a known option. ${advice}`);
    }
  }

  const options = await checkedOptions({ options: target.options, parts: all.filter(isOption), query }, context);
  const srcs = srcsIn?.(options);
  const sent = new Attachments(files);
  const named = new Set(srcs?.flatMap((src) => sent.namedBy(src)));
  const free = files.filter((part) => !named.has(part));
  const isInput = ({ name }: Part): boolean => name === inputName;
  const input = free.find(isInput) ?? free[0] ?? files.find(isInput) ?? NO_UPLOAD;
  const spare = files.filter((part) => part !== input || named.has(part));
  if (spare.length > 0 && !document && !srcs) throw unusedFile(spare[0], `Send one ${inputName} at a time.`);
  if (spare.length > 0 && document && input.name !== inputName) {
    throw new Problem(
      400,
      'no-input',
      `Several files were sent, and none is in the part "${inputName}". Send the JSON under that name.`,
    );
  }
  return { input, parts, attachments: new Attachments(spare), options };
}
