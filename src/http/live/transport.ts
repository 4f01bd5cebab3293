import type { Problem } from '../../core/problem.ts';
import type { Inbox } from '../../pipeline/live/inbox.ts';

/** Closing a socket with unread bytes resets it, and a client that is still sending would miss the last events. */
export const LINGER_MS = 5000;

/** One client's connection to a live route. */
export interface Transport {
  readonly inbox: Inbox;
  /** Aborts when the client has gone. */
  readonly left: AbortSignal;
  /** Why the sound was stopped, if the client was at fault. */
  readonly fault?: Problem;
  /** Takes sound from now on. */
  start(): void;
  /** Takes no more, and ends the inbox. */
  stop(): void;
  /** Calls back when the event has left, or never will. */
  send(text: string, done: () => void): void;
  /** Sends a last event, or a problem in the form that is still possible, and closes in good order. */
  finish(problem?: Problem): void;
  /** Cuts the connection. */
  drop(): void;
}
