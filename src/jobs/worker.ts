// A thread or a child process that runs one order at a time.

import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { fileURLToPath } from 'node:url';
import { Worker as Thread } from 'node:worker_threads';
import { isOutOfMemory, outOfMemory } from '../core/limits.ts';
import { Killed, wasKilled } from '../core/program.ts';
import type { Order, Outcome } from './execute.ts';
import { lowerProcess, lowerThread } from './system.ts';
import { receive, send, WIRE_FD } from './wire.ts';

/** Workers always run the build, also for a caller that was loaded from the sources. */
const BUILT = new URL('../../dist/', import.meta.url);

/** Native code has faulted, so its input is the likely cause. */
export class Crashed extends Error {}

export abstract class Worker {
  abstract readonly pid: number | undefined;
  /** Why it has ended, once it has. */
  ending: Error | undefined;
  /** It cannot have its priority back, and so serves no other task. */
  lowered = false;
  readonly loaded = new Set<string>();
  readonly #onEnd: (worker: Worker) => void;
  #pending: { resolve(outcome: Outcome): void; reject(error: Error): void } | undefined;

  constructor(onEnd: (worker: Worker) => void) {
    this.#onEnd = onEnd;
  }

  /** Rejects only if the worker ends. An idle worker keeps no program running. */
  ask(order: Order): Promise<Outcome> {
    return new Promise<Outcome>((resolve, reject) => {
      if (this.ending) throw this.ending;
      this.post(order);
      this.#pending = { resolve, reject };
      this.keepAlive(true);
    });
  }

  abstract kill(): void;
  abstract lower(): void;
  protected abstract post(order: Order): void;
  protected abstract keepAlive(on: boolean): void;

  protected answer(outcome: Outcome): void {
    this.keepAlive(false);
    this.#pending?.resolve(outcome);
    this.#pending = undefined;
  }

  protected end(cause: Error): void {
    if (this.ending) return;
    this.ending = cause;
    this.#pending?.reject(cause);
    this.#onEnd(this);
  }
}

export class ThreadWorker extends Worker {
  readonly pid = undefined;
  readonly thread = new Thread(new URL('jobs/thread-main.js', BUILT), {
    execArgv: ['--disable-warning=ExperimentalWarning'],
    // Tasks work in typed arrays, and V8 would otherwise keep 48 MB a thread for young objects.
    resourceLimits: { maxYoungGenerationSizeMb: 12 },
  });
  #systemId: number | undefined;

  constructor(onEnd: (worker: Worker) => void) {
    super(onEnd);
    this.thread
      .on('message', (message: Outcome | number | undefined) => {
        if (typeof message === 'object') this.answer(message);
        else this.#systemId = message;
      })
      .on('error', (cause) => this.end(isOutOfMemory(cause) ? outOfMemory() : cause))
      .on('exit', () => this.end(new Killed('A worker thread exited')))
      .unref();
  }

  kill(): void {
    void this.thread.terminate();
    this.end(new Killed('A worker thread was stopped'));
  }

  lower(): void {
    this.lowered = this.#systemId !== undefined;
    if (this.#systemId) lowerThread(this.#systemId);
  }

  protected post(order: Order): void {
    this.thread.postMessage(order);
  }

  protected keepAlive(on: boolean): void {
    this.thread[on ? 'ref' : 'unref']();
  }
}

export class ProcessWorker extends Worker {
  readonly #child: ChildProcess = spawn(
    process.execPath,
    // Its arrays are large and its objects few.
    ['--max-semi-space-size=2', fileURLToPath(new URL('jobs/process-main.js', BUILT))],
    { stdio: ['ignore', 'ignore', 'ignore', 'pipe'], windowsHide: true },
  );
  readonly pid = this.#child.pid;
  /** Missing if the system had no descriptor or process to spare. */
  readonly #wire = this.#child.stdio?.[WIRE_FD] as Socket | undefined;

  constructor(onEnd: (worker: Worker) => void) {
    super(onEnd);
    this.#child
      .on('error', (cause) => this.end(new Killed(`A worker process did not start: ${cause.message}`)))
      .on('exit', (status, signal) => {
        const Cause = wasKilled(status, signal) ? Killed : signal ? Crashed : Error;
        this.end(new Cause(`A worker process ended with ${signal ?? status}`));
      });
    // Its exit says what went wrong.
    if (this.#wire)
      receive<Outcome>(
        this.#wire.on('error', () => {}),
        (outcome) => this.answer(outcome),
      );
    this.keepAlive(false);
  }

  kill(): void {
    this.#child.kill('SIGKILL');
    this.#wire?.destroy();
    this.end(new Killed('A worker process was stopped'));
  }

  lower(): void {
    this.lowered = true;
    if (this.pid) lowerProcess(this.pid);
  }

  protected post(order: Order): void {
    if (this.#wire) send(this.#wire, order);
  }

  protected keepAlive(on: boolean): void {
    for (const handle of [this.#child, this.#wire]) handle?.[on ? 'ref' : 'unref']();
  }
}
