import type { OutgoingHttpHeaders } from 'node:http';
import type { FastifyReply } from 'fastify';
import { Problem } from '../../core/problem.ts';
import { END, eventText, problemEvent } from '../../pipeline/live/events.ts';
import { Inbox } from '../../pipeline/live/inbox.ts';
import { signalOf } from '../departure.ts';
import { sendProblem } from '../problems.ts';
import { LINGER_MS, type Transport } from './transport.ts';

export const NDJSON = 'application/x-ndjson';

/** A POST that is answered while it is sent. */
export function postTransport(reply: FastifyReply): Transport {
  const { raw: response, request } = reply;
  const { raw: body, headers } = request;
  const inbox = new Inbox();
  reply.hijack();

  const send = (text: string, done?: () => void): void => {
    if (!response.headersSent) {
      reply.headers({ 'Content-Type': NDJSON, 'Cache-Control': 'no-store', 'X-Accel-Buffering': 'no' });
      response.writeHead(200, reply.getHeaders() as OutgoingHttpHeaders);
    }
    response.write(`${text}\n`, done);
  };
  return {
    inbox,
    left: signalOf(response),
    send,
    start() {
      if (!headers['transfer-encoding'] && !Number(headers['content-length']))
        throw new Problem(400, 'no-input', 'The sound is missing. Send it as the body, in chunks.');
      if (request.isMultipart())
        throw new Problem(415, 'unsupported-audio', 'A live route takes no form. Send the sound itself as the body.');
      if (headers.expect && body.httpVersion !== '1.0') response.writeContinue();
      body.pipe(inbox);
    },
    stop() {
      body.unpipe(inbox);
      inbox.end();
    },
    finish(problem) {
      if (problem && !response.headersSent) return sendProblem(reply, problem);
      send(eventText(problem ? problemEvent(problem) : END));
      response.end();
      if (body.complete) return;
      const timer = setTimeout(() => body.socket.destroy(), LINGER_MS).unref();
      body.once('end', () => clearTimeout(timer)).resume();
    },
    drop: () => response.destroy(),
  };
}
