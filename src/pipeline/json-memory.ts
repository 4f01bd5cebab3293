import type { Context } from '../core/context.ts';
import { task } from '../core/task.ts';
import { valueLimitOf } from '../media/json.ts';

/** The text with its line ends mended, the strings in it, and what is made of those. */
const BYTES_PER_BYTE = 4;
/** As parsed, and as checked. */
const BYTES_PER_VALUE = 128;
const COUNTED_HERE_BYTES = 16_384;

const [COMMA, BRACKET, BRACE] = Buffer.from(',[{');

/** At the most, and in any encoding. */
function valuesIn(bytes: Uint8Array): number {
  let count = 0;
  for (let at = 0; at < bytes.length; at++)
    if (bytes[at] === COMMA || bytes[at] === BRACKET || bytes[at] === BRACE) count++;
  return count;
}

export const countValues = task(import.meta.url, 'countValues', valuesIn);

/** Holds what reading a JSON document takes. Three bytes of it may become a hundred, in a parser that cannot be stopped. */
export async function holdForJson(bytes: Uint8Array, what: string, context: Context): Promise<() => void> {
  const values = bytes.length <= COUNTED_HERE_BYTES ? valuesIn(bytes) : await context.run(countValues, bytes);
  const parsed = Math.min(values, valueLimitOf(context.limits).most);
  return context.hold(BYTES_PER_BYTE * bytes.length + BYTES_PER_VALUE * parsed, what);
}
