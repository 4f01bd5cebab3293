import type { WebSocket } from '@fastify/websocket';
import type { FastifyRequest } from 'fastify';
import { Problem, quote } from '../../core/problem.ts';
import { END, eventText, problemEvent } from '../../pipeline/live/events.ts';
import { Inbox } from '../../pipeline/live/inbox.ts';
import { visitOf } from '../visit.ts';
import { LINGER_MS, type Transport } from './transport.ts';

export const MAX_MESSAGE_BYTES = 2 ** 20;

const SWITCHED = 101;
const CLOSE = { normal: 1000, refused: 1008, failed: 1011 } as const;

const notSound = (text: string): Problem =>
  new Problem(400, 'bad-message', `The only text message is "end", not ${quote(text)}. Send sound as binary messages.`);

export function webSocketTransport(socket: WebSocket, request: FastifyRequest): Transport {
  const visit = visitOf(request);
  const inbox = new Inbox();
  const left = new AbortController();
  let fault: Problem | undefined;
  let admitted = false;
  visit.status = SWITCHED;
  socket.on('close', () => left.abort());
  // The client broke the protocol or sent too large a message, and has been told so by the close code.
  socket.on('error', () => {
    visit.code = 'bad-message';
    left.abort();
  });

  const stop = (): void => {
    socket.off('message', take).resume();
    inbox.end();
  };
  const take = (data: Buffer, isBinary: boolean): void => {
    if (!isBinary) {
      const text = data.toString('utf8', 0, 100);
      if (text.trim() !== 'end') fault = notSound(text);
      stop();
    } else if (!inbox.write(data)) socket.pause();
  };
  return {
    inbox,
    left: left.signal,
    get fault() {
      return fault;
    },
    start() {
      admitted = true;
      socket.on('message', take);
      inbox.on('drain', () => socket.resume());
    },
    stop,
    send: (text, done) => socket.send(text, done),
    finish(problem) {
      if (problem) visit.code = problem.code;
      if (problem && visit.sentBytes === 0) visit.status = problem.status;
      socket.send(eventText(problem ? problemEvent(problem) : END));
      socket.close(problem ? CLOSE[admitted && problem.status >= 500 ? 'failed' : 'refused'] : CLOSE.normal);
      const timer = setTimeout(() => socket.terminate(), LINGER_MS).unref();
      socket.once('close', () => clearTimeout(timer));
    },
    drop: () => socket.terminate(),
  };
}
