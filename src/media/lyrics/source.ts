// From the bytes of a lyric file to its lines of text.
import { isUtf8 } from 'node:buffer';
import { asBuffer } from '../../core/bytes.ts';
import type { Warnings } from '../../core/warnings.ts';
import { decodeText } from '../text.ts';
import { type SourceLine, tooLarge } from './cue.ts';

const MAX_FILE_LINES = 200_000;
const DECLARED_CODE_PAGE = /^#ENCODING:\s*(?:CP|windows-)(125[0-8])\s*$/im;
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

/** UltraStar files may name their code page. Editors resave them as UTF-8 and leave the header, so that comes first. */
function declaredCharset(file: Buffer): string | undefined {
  const page = DECLARED_CODE_PAGE.exec(file.toString('latin1', 0, 4096))?.[1];
  return page && !isUtf8(file) ? `windows-${page}` : undefined;
}

export function sourceLines(bytes: Uint8Array, charset: string | undefined, warnings: Warnings): SourceLine[] {
  const file = withoutPadding(bytes);
  const all = decodeText(file, charset ?? declaredCharset(file), warnings).split(LINE_END, MAX_FILE_LINES + 1);
  if (all.length > MAX_FILE_LINES)
    throw tooLarge(`The lyrics have over ${MAX_FILE_LINES} lines. Send one song at a time.`);
  return all
    .map((line, index) => ({ text: line.replace(CONTROLS, '').replace(LEADING_MARKS, ''), number: index + 1 }))
    .filter(({ text }) => text.trim());
}
