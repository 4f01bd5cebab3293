import { extname } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Worker } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { Gate } from '../core/gate.ts';
import { jobTooLong } from '../core/limits.ts';
import { Problem } from '../core/problem.ts';
import type { Task } from '../core/task.ts';
import type { Warnings } from '../core/warnings.ts';
import { Collector, collectGarbage } from './collector.ts';
import type { Order, Outcome } from './worker.ts';

export interface PoolSettings {
  /** At least 2. */
  readonly workers: number;
  readonly maxJobSeconds: number;
}

export interface Caller {
  readonly signal: AbortSignal;
  readonly warnings: Warnings;
}

/** Tasks are pure, so one whose thread died is run again. One that keeps killing threads is given up. */
const ATTEMPTS = 3;

const START_MS = 60_000;

export class Pool {
  readonly collector = new Collector(() => this.#inEveryThread());
  /** Tasks that were run again because their thread died. */
  retries = 0;
  readonly #piscina: Piscina<Order, Outcome>;
  readonly #longTasks: Gate;
  readonly #settings: PoolSettings;
  #unfinished = 0;

  constructor(settings: PoolSettings, onThreadError: (error: Error) => void) {
    this.#piscina = new Piscina({
      filename: new URL(`./worker${extname(import.meta.url)}`, import.meta.url).href,
      minThreads: settings.workers,
      maxThreads: settings.workers,
      recordTiming: false,
      // Tasks work in typed arrays, and V8 would otherwise keep 48 MB a thread for young objects.
      resourceLimits: { maxYoungGenerationSizeMb: 12 },
    });
    this.#piscina.on('error', onThreadError);
    this.#longTasks = new Gate(settings.workers - 1);
    this.#settings = settings;
  }

  get threads(): Worker[] {
    return this.#piscina.threads;
  }

  get waiting(): number {
    return this.#piscina.queueSize + this.#longTasks.waiting;
  }

  get running(): number {
    return this.#unfinished - this.#piscina.queueSize;
  }

  /** Fails if no thread can start. A pool without threads would leave every task waiting for ever. */
  async ready(): Promise<void> {
    const timeout = delay(START_MS, undefined, { ref: false }).then(() =>
      Promise.reject(new Error('The worker threads did not start.')),
    );
    await Promise.race([this.#inEveryThread(), timeout]);
  }

  async run<Input, Result>(
    task: Task<Input, Result>,
    input: Input,
    caller: Caller,
    { long = false } = {},
  ): Promise<Result> {
    const attempt = (): Promise<Outcome> => this.#attempt({ task: task.id, input }, caller.signal, long);
    const outcome = await (long ? this.#longTasks.pass(attempt, caller.signal) : attempt());
    if ('bug' in outcome) throw outcome.bug;
    if ('problem' in outcome) throw new Problem(...outcome.problem);
    for (const warning of outcome.warnings) caller.warnings.add(warning);
    return outcome.result as Result;
  }

  close(): Promise<void> {
    return this.#piscina.destroy();
  }

  /** Each free thread takes one. */
  #inEveryThread(): Promise<unknown> {
    const order = { task: collectGarbage.id, input: undefined };
    return Promise.all(
      Array.from({ length: this.#settings.workers }, () =>
        this.#piscina.run(order, { signal: new AbortController().signal }),
      ),
    );
  }

  /** Stopping a task kills its thread, which is worth it only for a long one, or at the deadline. */
  async #attempt(order: Order, left: AbortSignal, long: boolean): Promise<Outcome> {
    const { maxJobSeconds } = this.#settings;
    const stop = new AbortController();
    const abort = (): void => stop.abort();
    const deadline = Number.isFinite(maxJobSeconds) ? setTimeout(abort, maxJobSeconds * 1000) : undefined;
    if (long) left.addEventListener('abort', abort);
    this.#unfinished++;
    try {
      for (let attempt = 1; ; attempt++, this.retries++) {
        left.throwIfAborted();
        try {
          return await this.#piscina.run(order, { signal: stop.signal });
        } catch (error) {
          left.throwIfAborted();
          if (stop.signal.aborted) throw jobTooLong(maxJobSeconds);
          if (attempt === ATTEMPTS) throw error;
        }
      }
    } finally {
      this.#unfinished--;
      clearTimeout(deadline);
      left.removeEventListener('abort', abort);
    }
  }
}
