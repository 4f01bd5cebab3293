// Response headers that hold users' text. Whatever goes in, one line of ASCII comes out.
import { safeStem } from '../core/file-name.ts';
import { codePointName } from '../core/problem.ts';
import type { Warning } from '../core/warnings.ts';
import { OPERATIONS } from '../operations/operations.ts';

export const MEDIA_HEADERS = {
  'Content-Disposition': 'A file name.',
  'X-Request-Id': 'Finds the request in the log.',
  'X-Duration-Ms': 'How long the media plays.',
  'X-Total-Bytes': 'The length of the body.',
  'X-Warning': 'One for each kind of thing that was adjusted or lost.',
};

/** All that a caller may want to read. */
export const RESPONSE_HEADERS = [
  ...new Set([MEDIA_HEADERS, ...OPERATIONS.map(({ headers }) => headers ?? {})].flatMap(Object.keys)),
  'Retry-After',
];

const MAX_WARNING_BYTES = 2000;
const WARNING_LINE_BYTES = 'X-Warning: \r\n'.length;

/** A quoted string of at most `room` characters. */
function quoted(text: string, room: number): string {
  const pieces = [...text.slice(0, room)].map((character) => {
    if (character === '"' || character === '\\') return `\\${character}`;
    return /[ -~]/.test(character) ? character : codePointName(character);
  });
  const whole = pieces.join('');
  if (text.length <= room && whole.length + 2 <= room) return `"${whole}"`;
  let kept = '';
  for (const piece of pieces) {
    if (kept.length + piece.length + 5 > room) break;
    kept += piece;
  }
  return `"${kept}..."`;
}

/** One X-Warning value for each kind. They share the room equally. */
export function warningHeaders(warnings: readonly Warning[]): string[] {
  const room = Math.floor(MAX_WARNING_BYTES / warnings.length) - WARNING_LINE_BYTES;
  return warnings.map(({ code, count, first, detail }) => {
    const head = `${code}; count=${count}${first === undefined ? '' : `; first=${quoted(first, room / 4)}`}; detail=`;
    return head + quoted(detail, room - head.length);
  });
}

/** RFC 6266: an ASCII name for old clients, and the true one beside it when they differ. */
export function contentDisposition(stem: string, extension: string): string {
  const name = `${safeStem(stem) || 'slowcast'}.${extension}`;
  const ascii = name.replace(/[^ -~]|[%;]/gu, '_');
  const encoded = encodeURIComponent(name).replace(/['()]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
  return `inline; filename="${ascii}"${ascii === name ? '' : `; filename*=UTF-8''${encoded}`}`;
}
