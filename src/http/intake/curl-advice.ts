// The mistakes that people make with curl, recognised from what arrives.
import { asBuffer } from '../../core/bytes.ts';
import { Problem, quote } from '../../core/problem.ts';

/** The refusals that blame the input's bytes. */
const isUnreadable = ({ status, code }: Problem): boolean =>
  status === 415 || code === 'bad-json' || /^damaged-/.test(code);

export const looksLikeFileName = (bytes: Uint8Array): boolean =>
  bytes.length < 256 && /^[^\p{C}<>{}[\]"|*?]+\.[a-z][a-z0-9]{1,4}$/iu.test(asBuffer(bytes).toString());

function adviceFor(problem: Problem, body: Uint8Array | undefined, declaredType: string): string | undefined {
  if (problem.code === 'no-input')
    return 'Send it as the body or as a form part: with curl, --data-binary @FILE or -F file=@FILE.';
  if (!body || !isUnreadable(problem)) return undefined;
  if (looksLikeFileName(body)) {
    return `The body is only the name of a file: with curl, write --data-binary ${quote(`@${asBuffer(body).toString()}`)}.`;
  }
  // JSON loses nothing with its line ends.
  const stripped =
    /x-www-form-urlencoded/i.test(declaredType) &&
    !problem.errors &&
    ![0x00, 0x0a, 0x0d].some((byte) => asBuffer(body).includes(byte));
  return stripped ? 'If this was curl -d @FILE, curl dropped bytes from the file: use --data-binary @FILE.' : undefined;
}

/** Adds what to type instead, where a refusal looks like one of them. `body` is the raw body, if the request had one. */
export function withCurlAdvice(error: unknown, body: Uint8Array | undefined, declaredType: string): unknown {
  if (!(error instanceof Problem)) return error;
  const advice = adviceFor(error, body, declaredType);
  return advice ? new Problem(error.status, error.code, `${error.message} ${advice}`, error.errors) : error;
}
