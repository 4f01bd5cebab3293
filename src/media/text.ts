import { constants, isUtf8 } from 'node:buffer';
import { asBuffer } from '../core/bytes.ts';
import { badOption, Problem, quote } from '../core/problem.ts';
import type { Warnings } from '../core/warnings.ts';
import { guessCodePage } from './code-page.ts';
import { iconv } from './iconv.ts';

const LF = 0x0a;
const CR = 0x0d;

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
  if (iconv().encodingExists(charset) && !/^(base64|hex)$/i.test(charset)) return;
  throw badOption(`"charset" ${quote(charset)} is not known. Use a name such as utf-8, windows-1251 or shift_jis.`);
}

/** The number, from 1, of the line that holds a place in a text. It takes no memory, however many lines there are. */
export function lineAt(text: string, index: number): number {
  let line = 1;
  for (let at = 0; at < index; at++) if (text.charCodeAt(at) === LF) line++;
  return line;
}

/** Whether the code page of a text is a guess. UTF-16 has zeros among its bytes, and a code page has none. */
export const isCharsetGuessed = (bytes: Uint8Array, charset?: string): boolean =>
  !charset && !isUtf8(bytes) && !bytes.includes(0);

export const CHARSET_HINT = 'It is not UTF-8, so its encoding was guessed. If that is wrong, name it with "charset".';

function assertFitsString(bytes: number): void {
  if (bytes <= constants.MAX_STRING_LENGTH) return;
  const detail = `The text is over ${Math.floor(constants.MAX_STRING_LENGTH / 1e6)} MB, which is more than can be read.`;
  throw new Problem(413, 'text-too-large', `${detail} Split it, or send the files that it embeds as parts.`);
}

/** It works on bytes, because `replace` keeps a record of every match, and millions of those end the process. */
function withPlainLineEnds(text: string): string {
  if (!text.includes('\r')) return text;
  assertFitsString(Buffer.byteLength(text));
  const bytes = Buffer.from(text);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    // Text that went through two conversions ends its lines in CR CR LF.
    if (byte === CR && (bytes[at + 1] === LF || (bytes[at + 1] === CR && bytes[at + 2] === LF))) continue;
    bytes[length++] = byte === CR ? LF : byte;
  }
  return bytes.toString('utf8', 0, length);
}

const decode = (bytes: Buffer, encoding: string): string => withPlainLineEnds(iconv().decode(bytes, encoding));

function decodeByGuess(bytes: Buffer, warnings?: Warnings): string {
  const { encoding, isPlain } = guessCodePage(bytes);
  const text = decode(bytes, encoding);
  const lostAt = text.indexOf('\ufffd');
  if (!warnings || (isPlain && lostAt < 0)) return text;
  const at = lostAt < 0 ? text.search(/\P{ASCII}/u) : lostAt;
  const [example] = text.slice(at, at + 20).split('\n');
  const cause = `The text is not valid UTF-8. It was read as ${encoding}, which gives ${quote(example)}.`;
  const remedy = 'If that is wrong, save it as UTF-8, or name its encoding with "charset".';
  warnings.add({ code: 'guessed-charset', first: `line ${lineAt(text, at)}`, detail: `${cause} ${remedy}` });
  return text;
}

/**
 * Text as people save it, with every line end as "\n". A byte-order mark decides first, then `charset`. Failing both
 * it is UTF-16 if it looks so, UTF-8 if it is valid as that, and otherwise in the code page that suits it best, with a
 * warning unless that is plainly Windows-1252.
 */
export function decodeText(bytes: Uint8Array, charset?: string, warnings?: Warnings): string {
  const buffer = asBuffer(bytes);
  const opening = buffer.toString('hex', 0, 4);
  if (charset) assertCharset(charset);
  assertFitsString(buffer.length);
  const stated = MARKS.find(([mark]) => opening.startsWith(mark))?.[1] ?? charset;
  const encoding = stated ?? unmarkedUtf16(buffer) ?? (isUtf8(buffer) ? 'utf-8' : undefined);
  if (!encoding) return decodeByGuess(buffer, warnings);
  const text = decode(buffer, encoding);
  const lost = stated && !(/^utf-?8$/i.test(stated) && isUtf8(buffer)) ? text.indexOf('\ufffd') : -1;
  if (lost < 0) return text;
  const remedy = 'Save the text as UTF-8, or name its true charset.';
  throw new Problem(400, 'bad-text', `Line ${lineAt(text, lost)} is not valid ${quote(encoding)}. ${remedy}`);
}
