import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { FastifyReply } from 'fastify';
import type { Context } from '../core/context.ts';
import type { Output } from '../render/operation.ts';
import { contentDisposition, warningHeaders } from './headers.ts';

function headersOf(output: Output, stem: string, context: Context): OutgoingHttpHeaders {
  return {
    'Content-Type': output.contentType,
    'Content-Disposition': contentDisposition(output.stem ?? stem, output.extension),
    'X-Duration-Ms': Math.round(output.durationMs ?? 0),
    'X-Total-Bytes': output.totalBytes,
    'X-Warning': warningHeaders(context.warnings.list()),
    ...output.headers,
  };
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
export async function respond(reply: FastifyReply, output: Output, stem: string, context: Context): Promise<void> {
  const { raw, request } = reply;
  const headers = { ...reply.getHeaders(), ...headersOf(output, stem, context) } as OutgoingHttpHeaders;
  // Without chunks, only a length lets the client tell a cut stream from a whole one.
  if (request.raw.httpVersion === '1.0') headers['Content-Length'] = output.totalBytes;
  raw.writeHead(200, headers);
  reply.hijack();
  try {
    let sent = 0;
    for await (const chunk of output.body) {
      if (chunk.length > 0) await write(raw, chunk, context.signal);
      sent += chunk.length;
    }
    if (sent !== output.totalBytes) throw new Error(`Sent ${sent} bytes of ${output.totalBytes}`);
    raw.end();
  } catch (error) {
    if (!raw.socket?.destroyed && !context.signal.aborted) request.log.error({ err: error }, 'stream failed');
    raw.destroy();
  }
}
