// From the bytes of a lyric file to its lines of text.
import { isUtf8 } from 'node:buffer';
import { asBuffer } from '../../core/bytes.ts';
import type { Warnings } from '../../core/warnings.ts';
import { iconv } from '../iconv.ts';
import { decodeText } from '../text.ts';
import { type SourceLine, tooLarge } from './cue.ts';

export const MAX_LINE_CHARACTERS = 20_000;
const MAX_FILE_LINES = 200_000;
const DECLARED_CODE_PAGE = /^#ENCODING:\s*((?:CP|windows-)125[0-8])\s*$/im;
const DECLARED_IN_XML = /^\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)/i;
const LINE_END = /[\n\x85\u2028\u2029]/;
/** DOS editors end a file with Ctrl-Z, and taggers with zeros. */
const CONTROLS = /[^\P{Cc}\s]/gu;
/** Editors put marks of direction before a line's time, and joined files have a byte-order mark there. */
const LEADING_MARKS = /^\p{Cf}+(?=[[<\d#])/u;
const WIDEST_CHARACTER_BYTES = 4;

/** A run of zeros at the end would pass for UTF-16. */
function withoutPadding(bytes: Uint8Array): Buffer {
  const length = bytes.findLastIndex((byte) => byte !== 0) + 1;
  return asBuffer(bytes).subarray(0, Math.ceil(length / WIDEST_CHARACTER_BYTES) * WIDEST_CHARACTER_BYTES);
}

/** UltraStar and XML files may name their code page. Editors resave them as UTF-8 and leave that, so UTF-8 comes first. */
function declaredCharset(file: Buffer): string | undefined {
  const head = file.toString('latin1', 0, 4096);
  const name = (DECLARED_CODE_PAGE.exec(head) ?? DECLARED_IN_XML.exec(head))?.[1];
  return name && iconv().encodingExists(name) && !isUtf8(file) ? name : undefined;
}

export function sourceText(bytes: Uint8Array, charset: string | undefined, warnings: Warnings): string {
  const file = withoutPadding(bytes);
  const text = decodeText(file, charset ?? declaredCharset(file), warnings);
  return text.slice(0, -WIDEST_CHARACTER_BYTES) + withoutControls(text.slice(-WIDEST_CHARACTER_BYTES));
}

export const withoutControls = (text: string): string => text.replace(CONTROLS, '');

/** Lines that are too long are left as they are, to be refused. */
export function sourceLines(text: string): SourceLine[] {
  const all = text.split(LINE_END, MAX_FILE_LINES + 1);
  if (all.length > MAX_FILE_LINES) {
    throw tooLarge(`The lyrics have over ${MAX_FILE_LINES} lines. Send one song at a time.`);
  }
  const clean = (line: string): string =>
    line.length > MAX_LINE_CHARACTERS ? line : withoutControls(line).replace(LEADING_MARKS, '');
  return all.map((line, index) => ({ text: clean(line), number: index + 1 })).filter((line) => line.text.trim());
}
