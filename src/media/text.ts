import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { asBuffer } from '../core/bytes.ts';
import { badOption, Problem, quote } from '../core/problem.ts';
import type { Warnings } from '../core/warnings.ts';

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
  throw badOption(`"charset" ${quote(charset)} is not known. Use a name such as utf-8, windows-1251 or shift_jis.`);
}

/**
 * What other encodings look like when read as Windows-1252: whole words of accented letters, a byte that it does not
 * have, a symbol inside a word, or the pairs of UTF-8 and of Shift JIS.
 */
const NOT_WESTERN = /[¡-ÿ]{4}|[À-ÿ]{3} [À-ÿ]{2}|\ufffd|\p{L}[¤¥¦¨¬¯±³¶¸¹¼½¾]\p{L}|[Ã-Å][¡-¿]|(?:[‚ƒ].){3}/u;

const lineAt = (text: string, index: number): number => text.slice(0, index).split('\n').length;

function warnIfNotWestern(text: string, warnings: Warnings): void {
  const odd = NOT_WESTERN.exec(text);
  if (!odd) return;
  const cause = `The text is not valid UTF-8, so it was read as Windows-1252, which gives ${quote(odd[0])}.`;
  const remedy = 'If that is wrong, save it as UTF-8, or name its encoding with "charset".';
  warnings.add({ code: 'guessed-charset', first: `line ${lineAt(text, odd.index)}`, detail: `${cause} ${remedy}` });
}

/** Whether text falls back to Windows-1252. UTF-16 has zeros among its bytes, and a code page has none. */
export const isCharsetGuessed = (bytes: Uint8Array, charset?: string): boolean =>
  !charset && !isUtf8(bytes) && !bytes.includes(0);

export const CHARSET_HINT = 'It was read as Windows-1252. If that is wrong, name its encoding with "charset".';

/**
 * Text as people save it, with every line end as "\n". A byte-order mark decides first, then `charset`. Failing both
 * it is UTF-16 if it looks so, UTF-8 if it is valid as that, and otherwise Windows-1252, with a warning where that
 * looks wrong.
 */
export function decodeText(bytes: Uint8Array, charset?: string, warnings?: Warnings): string {
  const buffer = asBuffer(bytes);
  const opening = buffer.toString('hex', 0, 4);
  if (charset) assertCharset(charset);
  const stated = MARKS.find(([mark]) => opening.startsWith(mark))?.[1] ?? charset;
  const encoding = stated ?? unmarkedUtf16(buffer) ?? (isUtf8(buffer) ? 'utf-8' : 'windows-1252');
  const text = iconv.decode(buffer, encoding);
  if (warnings && !stated && encoding === 'windows-1252') warnIfNotWestern(text, warnings);
  const lost = stated && !(/^utf-?8$/i.test(stated) && isUtf8(buffer)) ? text.indexOf('\ufffd') : -1;
  if (lost >= 0) {
    throw new Problem(
      400,
      'bad-text',
      `Line ${lineAt(text, lost)} is not valid ${quote(encoding)}. Save the text as UTF-8, or name its true charset.`,
    );
  }
  // Text that went through two conversions ends its lines in CR CR LF.
  return text.replace(/\r\r?\n|\r/g, '\n');
}
