import { type OutgoingHttpHeaders, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyReply } from 'fastify';
import { messageOf, Problem } from '../core/problem.ts';
import { visitOf } from './visit.ts';

const PROBLEM_TYPE = 'application/problem+json; charset=utf-8';
const RETRY_AFTER_SECONDS = 2;

/** How long the rest of a refused upload is read and thrown away. */
const LINGER_MS = 5000;

/** Fastify and its plugins mark the client's faults with a status. Anything else is ours. */
export function toProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  const status = (error as { statusCode?: number } | null)?.statusCode ?? 500;
  if (status >= 400 && status < 500)
    return new Problem(status, 'bad-request', `${messageOf(error).slice(0, 200)}. Check the request against /docs.`);
  return new Problem(
    500,
    'internal',
    'The service failed. Its log has the cause under the X-Request-Id of this response.',
  );
}

/** RFC 9457. */
const documentOf = ({ status, code, message, errors }: Problem): Buffer =>
  Buffer.from(`${JSON.stringify({ status, title: STATUS_CODES[status], code, detail: message, errors })}\n`);

export function sendProblem(reply: FastifyReply, problem: Problem): void {
  const { raw: response, request } = reply;
  const { status } = problem;
  const body = documentOf(problem);
  visitOf(request).code = problem.code;
  if ((status === 429 || status === 503) && !reply.hasHeader('Retry-After'))
    reply.header('Retry-After', RETRY_AFTER_SECONDS);
  if (status === 408 || status === 503) reply.header('Connection', 'close');
  reply.headers({ 'Content-Type': PROBLEM_TYPE, 'Content-Length': body.length, 'X-Request-Id': request.id });
  response.writeHead(status, reply.getHeaders() as OutgoingHttpHeaders).write(body);
  reply.hijack();
  if (request.raw.complete || request.raw.destroyed || status === 408) {
    request.raw.unpipe().resume();
    response.end();
    return;
  }
  // Closing a socket with unread bytes resets it, and a client that is still sending would never see the refusal.
  const timer = setTimeout(() => response.destroy(), LINGER_MS);
  response.once('close', () => clearTimeout(timer));
  request.raw
    .unpipe()
    .once('end', () => response.end())
    .resume();
}

const UNPARSED: Readonly<Record<string, Problem>> = {
  HPE_HEADER_OVERFLOW: new Problem(
    431,
    'headers-too-large',
    'The URL and headers are past 16 KB. Send long options as form parts.',
  ),
  ERR_HTTP_REQUEST_TIMEOUT: new Problem(
    408,
    'upload-stalled',
    'The headers did not arrive in time. Send the request again.',
  ),
};

const MALFORMED = new Problem(
  400,
  'bad-request',
  'This is not valid HTTP. In a URL, percent-encode spaces and everything outside ASCII.',
);

/** For what Node refuses before there is a request. */
export function refuseOnSocket(error: NodeJS.ErrnoException, socket: Socket): void {
  // Node keeps the response in progress here. Bytes written into the middle of one would pass for media.
  const answering = (socket as { _httpMessage?: { headersSent: boolean } })._httpMessage?.headersSent;
  if (socket.writable && !answering && error.code !== 'ECONNRESET') {
    const problem = UNPARSED[error.code ?? ''] ?? MALFORMED;
    const body = documentOf(problem);
    const head = [
      `HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status]}`,
      `Content-Type: ${PROBLEM_TYPE}`,
      `Content-Length: ${body.length}`,
      'Connection: close',
    ];
    socket.write(`${head.join('\r\n')}\r\n\r\n${body}`);
  }
  socket.destroy();
}
