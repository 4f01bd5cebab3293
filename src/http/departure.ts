// Tells when a request is over, however its connection ends.
import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

const openOn = new WeakMap<Socket, Set<() => void>>();

function watch(socket: Socket): Set<() => void> {
  const open = new Set<() => void>();
  const leave = (): void => {
    for (const end of [...open]) end();
  };
  // A half-close cannot be told from a close until a write fails, and long work writes nothing.
  socket.once('end', leave).once('close', leave);
  openOn.set(socket, open);
  return open;
}

/** Calls back once. A pipelined response has no socket until its turn, and Node tells it nothing before then. */
export function onceOver(response: ServerResponse, callback: () => void): void {
  const { socket } = response.req;
  if (socket.destroyed || socket.readableEnded || response.closed) return void queueMicrotask(callback);
  const open = openOn.get(socket) ?? watch(socket);
  const end = (): void => {
    if (open.delete(end)) callback();
  };
  open.add(end);
  response.once('close', end);
}

/** Aborts when the response has ended or its client has left. */
export function signalOf(response: ServerResponse): AbortSignal {
  const over = new AbortController();
  onceOver(response, () => over.abort());
  return over.signal;
}
