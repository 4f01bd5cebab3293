import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { FastifyReply } from 'fastify';
import type { Context } from '../core/context.ts';
import type { Output } from '../pipeline/operation.ts';
import { contentDisposition, warningHeaders } from './headers.ts';
import { visitOf } from './visit.ts';

/** What the socket buffers at both ends, and a proxy's, can hold between them. */
const BUFFERED_BYTES = 16 * 2 ** 20;

function headersOf(output: Output, context: Context): OutgoingHttpHeaders {
  return {
    'Content-Type': output.contentType,
    'Content-Disposition': contentDisposition(output.stem ?? '', output.extension),
    'X-Duration-Ms': Math.round(output.durationMs ?? 0),
    'X-Total-Bytes': output.totalBytes,
    'X-Warning': warningHeaders(context.warnings.list()),
    'X-Accel-Buffering': 'no',
    ...output.headers,
  };
}

/**
 * Socket buffers hide a listener: at 22 kB/s a healthy one shows no progress for over a minute. So a write may wait
 * for as long as all that could be buffered takes to play, and only then does the stall time begin.
 */
export function patienceMs(
  { durationMs = 0, totalBytes }: Pick<Output, 'durationMs' | 'totalBytes'>,
  sentBytes: number,
  stallSeconds: number,
): number {
  return Math.min(2 ** 31 - 1, stallSeconds * 1000 + (durationMs * Math.min(sentBytes, BUFFERED_BYTES)) / totalBytes);
}

/** Settles when the system has taken the bytes, so that their buffer can be filled again. */
function write(response: ServerResponse, chunk: Uint8Array, left: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    left.throwIfAborted();
    const leave = (): void => reject(left.reason);
    left.addEventListener('abort', leave);
    response.write(chunk, (error) => {
      left.removeEventListener('abort', leave);
      if (error) reject(error);
      else resolve();
    });
  });
}

/** Streams an output. It either arrives whole or has its socket cut: a short body never ends cleanly. */
export async function respond(
  reply: FastifyReply,
  output: Output,
  context: Context,
  stallSeconds: number,
): Promise<void> {
  const { raw: response, request } = reply;
  const visit = visitOf(request);
  const headers = { ...reply.getHeaders(), ...headersOf(output, context) } as OutgoingHttpHeaders;
  // Without chunks, only a length lets the client tell a cut stream from a whole one.
  if (request.raw.httpVersion === '1.0') headers['Content-Length'] = output.totalBytes;
  response.writeHead(200, headers);
  reply.hijack();

  const drop = (): void => {
    visit.code = 'listener-stalled';
    request.raw.socket.resetAndDestroy();
  };
  try {
    for await (const chunk of output.body) {
      if (chunk.length === 0) continue;
      const timer = setTimeout(drop, patienceMs(output, visit.sentBytes + chunk.length, stallSeconds));
      await write(response, chunk, context.signal).finally(() => clearTimeout(timer));
      visit.sentBytes += chunk.length;
    }
    if (visit.sentBytes !== output.totalBytes) throw new Error(`Sent ${visit.sentBytes} bytes of ${output.totalBytes}`);
    response.end();
  } catch (error) {
    if (!context.signal.aborted && !request.raw.socket.destroyed) {
      visit.code = 'stream-failed';
      request.log.error({ err: error }, 'stream failed');
    }
    response.destroy();
  }
}
