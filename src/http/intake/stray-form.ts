// A raw body that was meant as a form. Only its two ends are looked at.
import { isUtf8 } from 'node:buffer';
import { asBuffer } from '../../core/bytes.ts';
import { Problem, quote } from '../../core/problem.ts';
import type { Warnings } from '../../core/warnings.ts';
import type { Operation } from '../../pipeline/operation.ts';

const END_BYTES = 1024;

/** The boundary of a body that begins as a multipart form does. */
export const boundaryOf = (body: Uint8Array): string | undefined =>
  /^\s{0,4}--([ !#-~]{1,200})\r?\n(?:[\w-]+:.*\r?\n){0,4}content-disposition:/i.exec(
    asBuffer(body).toString('latin1', 0, END_BYTES),
  )?.[1];

/** The name of a URL-encoded field at either end. curl joins what each -d and --data-binary gives with "&". */
function strayField({ options, input }: Operation, body: Buffer, declaredType: string): string | undefined {
  const isKnown = (name = ''): boolean =>
    name === input?.name || Object.hasOwn(options.properties, name) || Object.hasOwn(input?.parts ?? {}, name);
  const head = body.toString('latin1', 0, END_BYTES);
  const first = /^([a-z][\w%.[\]-]{0,30})=(?!=|\s*$)/i.exec(head)?.[1];
  if (isKnown(first)) return first;
  // curl says so of any body, so the type alone proves nothing.
  if (!/x-www-form-urlencoded/i.test(declaredType)) return undefined;
  if (first && /^[ -~]*$/.test(head)) return first;
  const tail = body.subarray(-END_BYTES);
  const last = /&([a-z]\w{1,30})=[^\p{C}]*$/iu.exec(tail.toString())?.[1];
  return isKnown(last) || (last && last.length > 3 && !isUtf8(tail)) ? last : undefined;
}

function causeOf(target: Operation, body: Uint8Array, declaredType: string): string | undefined {
  if (boundaryOf(body)) {
    const remedy = 'Let the client write that header, as curl -F does.';
    return `The body is a form, but its Content-Type is not multipart/form-data with a boundary. ${remedy}`;
  }
  const field = strayField(target, asBuffer(body), declaredType);
  const remedy = 'Put options in the URL, or send a multipart form: with curl, -F in place of -d.';
  return field && `The body has the field ${quote(field)} of a URL-encoded form, which is never read as one. ${remedy}`;
}

/** Refuses such a body, or warns where the operation takes any bytes. */
export function assertNotForm(target: Operation, body: Uint8Array, declaredType: string, warnings: Warnings): void {
  const cause = causeOf(target, body, declaredType);
  if (!cause) return;
  if (!target.input?.verbatim) throw new Problem(400, 'unread-form', cause);
  warnings.add({ code: 'unread-form', detail: `${cause} All of it was sent as the ${target.input.name}.` });
}
