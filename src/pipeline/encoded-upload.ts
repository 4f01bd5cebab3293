// A file that was sent as base64 or as a data: URI, as programs do that can only send text.
import { asBuffer } from '../core/bytes.ts';
import type { Context } from '../core/context.ts';
import { Problem } from '../core/problem.ts';
import { share, task } from '../core/task.ts';
import type { Upload } from './attachments.ts';
import { readDataUri } from './file-ref.ts';

const HEAD_BYTES = 256;

/** Either may be in a JSON string's quotes, or in Python's around bytes. */
const QUOTES = /^(?:\xef\xbb\xbf)?\s*(b?["'])?/;
const DATA_URI = /^data:[^,\n]{0,200},/i;
/** Words, file names and hexadecimal lack base64's mix of characters, or have others. */
const BASE64 = /^(?=.*[a-z])(?=.*[A-Z])(?![0-9a-fA-F]{32})[\w+/\\-]{32}([\w+/\\=-]|[ \t]*[\r\n])*["']?\s*$/s;

/** The text, its copies while it is checked, and the file. */
const DECODING_BYTES_PER_BYTE = 4;

/** Python's escapes in base64 are JSON's too. Text that is no whole string stays, and is then no base64. */
function unquoted(text: string): string {
  const [opening = '', quote] = QUOTES.exec(text) ?? [];
  try {
    return quote ? JSON.parse(`"${text.slice(opening.length).trimEnd().slice(0, -1)}"`) : text.slice(opening.length);
  } catch {
    return text;
  }
}

export const decodeUpload = task(import.meta.url, 'decodeUpload', (bytes: Uint8Array): Uint8Array => {
  const text = unquoted(asBuffer(bytes).toString());
  const file = readDataUri(DATA_URI.test(text) ? text : `data:;base64,${text}`);
  if (file?.length) return share(file);
  const remedy = "Send the file's own bytes, or nothing but its base64.";
  throw new Problem(400, 'bad-base64', `This begins as base64 or a data: URI, and is empty or damaged. ${remedy}`);
});

/** The upload with the file's own bytes. Only its first few are looked at here. */
export async function decoded(upload: Upload, context: Context): Promise<Upload> {
  const head = asBuffer(upload.bytes).toString('latin1', 0, HEAD_BYTES).replace(QUOTES, '');
  if (!DATA_URI.test(head) && !BASE64.test(head)) return upload;
  const release = context.hold(upload.bytes.length * DECODING_BYTES_PER_BYTE, 'The base64');
  const bytes = await context.run(decodeUpload, upload.bytes).finally(release);
  context.hold(bytes.length, 'The upload');
  return { ...upload, bytes };
}
