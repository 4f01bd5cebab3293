import { extname } from 'node:path';
import { Piscina } from 'piscina';
import type { RunOptions } from '../core/context.ts';
import { Gate } from '../core/gate.ts';
import { Problem } from '../core/problem.ts';
import type { Task } from '../core/task.ts';
import type { Warnings } from '../core/warnings.ts';
import type { Order, Outcome } from './worker.ts';

export interface PoolSettings {
  readonly workers: number;
  readonly maxJobSeconds: number;
}

export interface Caller {
  readonly signal: AbortSignal;
  readonly warnings: Warnings;
}

/** Tasks are pure, so one whose thread died is run again. One that keeps killing threads is given up. */
const ATTEMPTS = 3;

const EXTENSION = extname(import.meta.url);

export class Pool {
  readonly #threads: Piscina<Order, Outcome>;
  readonly #longTasks: Gate;
  readonly #maxJobSeconds: number;

  constructor({ workers, maxJobSeconds }: PoolSettings, onThreadError: (error: Error) => void) {
    this.#threads = new Piscina({
      filename: new URL(`./worker${EXTENSION}`, import.meta.url).href,
      minThreads: workers,
      maxThreads: workers,
      recordTiming: false,
    });
    this.#threads.on('error', onThreadError);
    this.#longTasks = new Gate(workers - 1);
    this.#maxJobSeconds = maxJobSeconds;
  }

  async run<Input, Result>(
    task: Task<Input, Result>,
    input: Input,
    caller: Caller,
    { long }: RunOptions = {},
  ): Promise<Result> {
    const order = { task: task.id, input };
    const outcome = await (long
      ? this.#longTasks.pass(() => this.#attempt(order, caller.signal, true), caller.signal)
      : this.#attempt(order, caller.signal, false));
    if ('bug' in outcome) throw outcome.bug;
    if ('problem' in outcome) throw new Problem(...outcome.problem);
    for (const warning of outcome.warnings) caller.warnings.add(warning);
    return outcome.result as Result;
  }

  close(): Promise<void> {
    return this.#threads.destroy();
  }

  async #attempt(order: Order, left: AbortSignal, long: boolean): Promise<Outcome> {
    const stop = new AbortController();
    const abort = (): void => stop.abort();
    const deadline = setTimeout(abort, this.#maxJobSeconds * 1000);
    if (long) left.addEventListener('abort', abort);
    try {
      for (let attempt = 1; ; attempt++) {
        left.throwIfAborted();
        try {
          return await this.#threads.run(order, { signal: stop.signal });
        } catch (error) {
          left.throwIfAborted();
          if (stop.signal.aborted) {
            const remedy = 'Send less at a time, or raise SLOWCAST_MAX_JOB_SECONDS.';
            throw new Problem(413, 'job-too-long', `The work took more than ${this.#maxJobSeconds} seconds. ${remedy}`);
          }
          if (attempt === ATTEMPTS) throw error;
        }
      }
    } finally {
      clearTimeout(deadline);
      left.removeEventListener('abort', abort);
    }
  }
}
