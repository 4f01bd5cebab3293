import { STATUS_CODES } from 'node:http';
import type { FastifyReply } from 'fastify';
import { messageOf, Problem } from '../core/problem.ts';

const RETRY_AFTER_SECONDS = 2;

/** Fastify and its plugins mark the client's faults with a status. Anything else is ours. */
export function toProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  const status = (error as { statusCode?: number } | null)?.statusCode ?? 500;
  if (status >= 400 && status < 500)
    return new Problem(status, 'bad-request', `${messageOf(error)}. Check the request against /docs.`);
  return new Problem(
    500,
    'internal',
    'The service failed. Its log has the cause under the X-Request-Id of this response.',
  );
}

/** RFC 9457. */
export function sendProblem(reply: FastifyReply, { status, code, message, errors }: Problem): FastifyReply {
  if ((status === 429 || status === 503) && !reply.hasHeader('Retry-After'))
    reply.header('Retry-After', RETRY_AFTER_SECONDS);
  const document = { status, title: STATUS_CODES[status], code, detail: message, errors };
  return reply
    .code(status)
    .type('application/problem+json')
    .send(`${JSON.stringify(document)}\n`);
}
