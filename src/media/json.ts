import { messageOf, Problem } from '../core/problem.ts';
import type { Warnings } from '../core/warnings.ts';
import { CHARSET_HINT, decodeText, isCharsetGuessed } from './text.ts';

const MAX_DEPTH = 32;

function assertShallow(text: string, what: string): void {
  let depth = 0;
  let quoted = false;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (quoted) {
      if (character === '\\') at++;
      else quoted = character !== '"';
    } else if (character === '"') quoted = true;
    else if (character === ']' || character === '}') depth--;
    else if ((character === '[' || character === '{') && ++depth > MAX_DEPTH) {
      throw new Problem(
        413,
        'json-too-deep',
        `The ${what} is nested more than ${MAX_DEPTH} deep, which nothing valid is. Check its brackets.`,
      );
    }
  }
}

/** `what` names the text in messages: "scene". */
export function parseJson(text: string, what: string): unknown {
  assertShallow(text, what);
  try {
    return JSON.parse(text);
  } catch (error) {
    const cause = messageOf(error).replace(/at position (\d+).*/s, (_, position: string) => {
      const before = text.slice(0, Number(position));
      return `at line ${before.split('\n').length}, column ${before.length - before.lastIndexOf('\n')}`;
    });
    const remedy = 'JSON takes straight double quotes, no comments and no trailing commas.';
    throw new Problem(400, 'bad-json', `The ${what} is not valid JSON: ${cause}. ${remedy}`, [
      { pointer: '', detail: cause },
    ]);
  }
}

/** A JSON file as people save it. */
export function readJson(bytes: Uint8Array, what: string, charset?: string, warnings?: Warnings): unknown {
  try {
    return parseJson(decodeText(bytes, charset, warnings), what);
  } catch (error) {
    // The second byte of a Shift JIS or GBK character may be a backslash.
    if (!(error instanceof Problem && error.code === 'bad-json' && isCharsetGuessed(bytes, charset))) throw error;
    throw new Problem(error.status, error.code, `${error.message} ${CHARSET_HINT}`, error.errors);
  }
}
