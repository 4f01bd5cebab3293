import type { Limits } from '../core/limits.ts';
import { messageOf, Problem } from '../core/problem.ts';
import type { Warnings } from '../core/warnings.ts';
import { identify, wrongKind } from './identify.ts';
import { CHARSET_HINT, decodeText, isCharsetGuessed, lineAt } from './text.ts';

const MAX_DEPTH = 32;
const BINARY_TEST_BYTES = 1024;
const OPENING_BRACE = 0x7b;

/** How many values a text may hold. Nothing interrupts `JSON.parse`, and too long a list ends the process. */
export interface ValueLimit {
  readonly most: number;
  readonly code: string;
  readonly remedy: string;
}

const ANY_DOCUMENT: ValueLimit = { most: 50_000_000, code: 'json-too-large', remedy: 'Split it.' };
const VALUES_A_STEP = 40;

/** For a scene or a sequence. A few steps may be much larger than the usual. */
export function valueLimitOf({ maxSteps }: Limits): ValueLimit {
  const most = Math.max(1_000_000, VALUES_A_STEP * maxSteps);
  const remedy = 'Split it, or raise SLOWCAST_MAX_STEPS.';
  return most < ANY_DOCUMENT.most ? { most, code: 'too-many-steps', remedy } : ANY_DOCUMENT;
}

function assertParsable(text: string, what: string, { most, code, remedy }: ValueLimit): void {
  let depth = 0;
  let values = 0;
  let quoted = false;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (quoted) {
      if (character === '\\') at++;
      else quoted = character !== '"';
    } else if (character === '"') quoted = true;
    else if (character === ']' || character === '}') depth--;
    else if (character === ',' || character === '[' || character === '{') {
      if (++values > most) throw new Problem(413, code, `The ${what} holds more than ${most} JSON values. ${remedy}`);
      if (character === ',' || ++depth <= MAX_DEPTH) continue;
      const detail = `The ${what} is nested more than ${MAX_DEPTH} deep, which nothing valid is. Check its brackets.`;
      throw new Problem(413, 'json-too-deep', detail);
    }
  }
}

/** `what` names the text in messages: "scene". */
export function parseJson(text: string, what: string, limit = ANY_DOCUMENT): unknown {
  assertParsable(text, what, limit);
  try {
    return JSON.parse(text);
  } catch (error) {
    const cause = messageOf(error).replace(/at position (\d+).*/s, (_, position: string) => {
      const at = Number(position);
      return `at line ${lineAt(text, at)}, column ${at - text.lastIndexOf('\n', at - 1)}`;
    });
    const remedy = 'JSON takes straight double quotes, no comments and no trailing commas.';
    throw new Problem(400, 'bad-json', `The ${what} is not valid JSON: ${cause}. ${remedy}`, [
      { pointer: '', detail: cause },
    ]);
  }
}

/** Else its bytes would be blamed on brackets and commas. */
function assertMayBeJson(bytes: Uint8Array, what: string): void {
  const remedy = `Send the ${what} as JSON. A picture or a sound goes beside it in a form, with the JSON in the part "${what}" and a step's "src" naming the file.`;
  const other = wrongKind(bytes, { kinds: ['json', 'text'], code: 'not-json', remedy });
  if (other) throw other;
  // Zeros may be UTF-16's, and high bytes a code page's.
  const head = bytes.subarray(0, BINARY_TEST_BYTES);
  if (!identify(bytes) && !head.subarray(0, 16).includes(OPENING_BRACE) && head.some((byte) => byte > 0 && byte < 4))
    throw new Problem(415, 'not-json', `This is binary data, and not JSON. ${remedy}`);
}

/** A JSON file as people save it. */
export function readJson(
  bytes: Uint8Array,
  what: string,
  charset?: string,
  warnings?: Warnings,
  limit?: ValueLimit,
): unknown {
  assertMayBeJson(bytes, what);
  try {
    return parseJson(decodeText(bytes, charset, warnings), what, limit);
  } catch (error) {
    // The second byte of a Shift JIS or GBK character may be a backslash.
    if (!(error instanceof Problem && error.code === 'bad-json' && isCharsetGuessed(bytes, charset))) throw error;
    throw new Problem(error.status, error.code, `${error.message} ${CHARSET_HINT}`, error.errors);
  }
}
