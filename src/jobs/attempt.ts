import type { Context } from '../core/context.ts';
import { MEGABYTE } from '../core/limits.ts';
import type { Job } from './scheduler.ts';
import { privateBytes } from './system.ts';
import type { Usage } from './usage.ts';

/** One request, as the pool knows it. */
export interface Caller extends Pick<Context, 'signal' | 'warnings' | 'hold'> {
  readonly usage: Usage;
  readonly maxJobSeconds: number;
  heldBytes(): number;
  /** Whether all its work so far counts against the time limit, and not only each task by itself. */
  rendering: boolean;
}

/** What a child may take without its being counted: the libraries that it loads, and their scratch space. */
const UNCOUNTED_BYTES = 32 * MEGABYTE;

/** The reason for stopping an attempt that is to be made again in a later lane. */
export class Postponed extends Error {
  readonly lane: number;

  constructor(lane: number) {
    super();
    this.lane = lane;
  }
}

/** What runs an attempt: a worker, or a program. */
export interface Runner {
  /** Of a child process. */
  readonly pid: number | undefined;
  onMove(lane: number): void;
}

/** One run of a task or a program, from the queue to its end. */
export class Attempt implements Job {
  readonly caller: Caller;
  /** Settles when it may start, or when it is stopped before that. */
  readonly turn: Promise<void>;
  /** Why it was stopped. */
  reason: unknown;
  /** Of a thread: its share of what the process has grown by meanwhile. */
  grownBytes = 0;
  onStop: (() => void) | undefined;
  runner: Runner | undefined;
  start!: () => void;
  #begunMs: number | undefined;
  #countedBytes = 0;
  readonly #releases: (() => void)[] = [];

  constructor(caller: Caller) {
    this.caller = caller;
    this.turn = new Promise((resolve) => {
      this.start = resolve;
    });
  }

  get class(): number {
    return this.caller.usage.class;
  }

  get runningMs(): number {
    return this.#begunMs === undefined ? 0 : performance.now() - this.#begunMs;
  }

  /** Starts the clock. `restingBytes` is what a child process held before. */
  begin(runner: Runner, restingBytes = 0): void {
    this.runner = runner;
    this.#begunMs = performance.now();
    this.#countedBytes = restingBytes + UNCOUNTED_BYTES;
    this.caller.usage.count(1);
  }

  /** Counts what its child process has taken since the last time. Stops it if that cannot be had. */
  meter(): void {
    const moreBytes = this.runner?.pid ? privateBytes(this.runner.pid) - this.#countedBytes : 0;
    if (moreBytes <= 0) return;
    this.#countedBytes += moreBytes;
    try {
      this.#releases.push(this.caller.hold(moreBytes, 'Decoding or coding the media'));
    } catch (refusal) {
      this.stop(refusal);
    }
  }

  onMove(lane: number): void {
    this.runner?.onMove(lane);
  }

  postpone(lane: number): void {
    this.stop(new Postponed(lane));
  }

  stop(reason: unknown): void {
    if (this.reason !== undefined) return;
    this.reason = reason;
    this.onStop?.();
    this.start();
  }

  end(): void {
    if (this.runner) this.caller.usage.count(-1);
    for (const release of this.#releases) release();
  }
}
