// What the command and its guard process tell each other.
import type { Ptt, RigAddress } from './rig.ts';

export interface Transmission {
  readonly rig?: RigAddress;
  readonly ptt: Exclude<Ptt, 'off'>;
  /** A shell command. */
  readonly player: string;
  readonly leadMs: number;
  readonly tailMs: number;
  readonly durationMs: number;
  readonly wavBytes: number;
}

/** How it ended. With neither field, the whole sound was sent. */
export interface Outcome {
  /** What stopped it early. */
  readonly signal?: NodeJS.Signals;
  readonly failure?: { readonly code: string; readonly detail: string };
}

/** What the command must undo if the guard dies, and at last the outcome. */
export interface Report {
  readonly keyed?: boolean;
  readonly playerPid?: number;
  readonly outcome?: Outcome;
}

export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The guard's descriptors for the command's standard output and error, which it lends to the player. */
export const PLAYER_OUTPUTS = [4, 5] as const;

/** How long the command waits for a radio that will not unkey. */
export const UNKEY_WAIT_MS = 15_000;
