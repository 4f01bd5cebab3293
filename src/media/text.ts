import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { asBuffer } from '../core/bytes.ts';
import { Problem, quote } from '../core/problem.ts';

/** UTF-32LE comes first, because its mark begins like UTF-16LE's. */
const MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

/** Text has no zero bytes, except in UTF-16, where every ASCII character brings one. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const zeros = [0, 0];
  const head = bytes.subarray(0, 4096);
  for (const [index, byte] of head.entries()) if (byte === 0) zeros[index % 2]++;
  if (Math.max(...zeros) < Math.max(1, head.length / 16)) return undefined;
  return zeros[1] >= zeros[0] ? 'utf-16le' : 'utf-16be';
}

export function assertCharset(charset: string): void {
  // iconv-lite also knows transfer encodings, which would turn text into gibberish.
  if (iconv.encodingExists(charset) && !/^(base64|hex)$/i.test(charset)) return;
  throw new Problem(
    400,
    'bad-option',
    `"charset" ${quote(charset)} is not known. Use a name such as utf-8, windows-1251 or shift_jis.`,
  );
}

/**
 * Text as people save it, with every line end as "\n". A byte-order mark decides first, then `charset`. Failing both
 * it is UTF-16 if it looks so, UTF-8 if it is valid as that, and otherwise Windows-1252.
 */
export function decodeText(bytes: Uint8Array, charset?: string): string {
  const buffer = asBuffer(bytes);
  const opening = buffer.toString('hex', 0, 4);
  if (charset) assertCharset(charset);
  const stated = MARKS.find(([mark]) => opening.startsWith(mark))?.[1] ?? charset;
  const encoding = stated ?? unmarkedUtf16(buffer) ?? (isUtf8(buffer) ? 'utf-8' : 'windows-1252');
  const text = iconv.decode(buffer, encoding);
  const lost = stated && !(/^utf-?8$/i.test(stated) && isUtf8(buffer)) ? text.indexOf('\ufffd') : -1;
  if (lost >= 0) {
    const line = text.slice(0, lost).split('\n').length;
    throw new Problem(
      400,
      'bad-text',
      `Line ${line} is not valid ${quote(encoding)}. Save the text as UTF-8, or name its true charset.`,
    );
  }
  return text.includes('\r')
    ? text.replace(/\r+\n?/g, (ends) => (ends.endsWith('\n') ? '\n' : '\n'.repeat(ends.length)))
    : text;
}
