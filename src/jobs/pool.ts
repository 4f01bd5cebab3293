import type { Worker as Thread } from 'node:worker_threads';
import type { Context } from '../core/context.ts';
import { jobTooLong, type Limits, NO_LIMITS } from '../core/limits.ts';
import { Problem } from '../core/problem.ts';
import { type Exit, Killed, type Program, runOnce } from '../core/program.ts';
import type { Task } from '../core/task.ts';
import { Warnings } from '../core/warnings.ts';
import type { Admission, Ticket } from './admission.ts';
import { Attempt, type Caller, Postponed } from './attempt.ts';
import { collectAtOnce } from './collect.ts';
import type { Order, Outcome } from './execute.ts';
import { KEPT_BYTES, MemoryGuard } from './memory-guard.ts';
import { LANE_MS, LAST_LANE, Scheduler } from './scheduler.ts';
import { lowerProcess, privateBytes, residentBytes } from './system.ts';
import { Usage } from './usage.ts';
import { Crashed, ProcessWorker, ThreadWorker, type Worker } from './worker.ts';
import { WorkerSet } from './worker-set.ts';

export interface PoolSettings {
  readonly workers: number;
  readonly maxJobSeconds: number;
  /** For a process that is ours alone, whose memory is watched and whose workers stand ready. */
  readonly admission?: Admission;
}

export interface PoolContext extends Context, Caller {}

/** Tasks are pure, so one whose worker died is run again. One that keeps losing workers is given up. */
const ATTEMPTS = 3;
const REVIEW_MS = 10;
const TIDY_MS = 5000;

const interrupted = (): Problem =>
  new Problem(503, 'interrupted', 'The work was killed from outside, again and again. Send the request again.');

const crashed = (): Problem =>
  new Problem(
    422,
    'decoder-crashed',
    'The input makes the code that reads it crash. Save it again, or in another format.',
  );

export class Pool {
  /** Tasks that were run again because their worker died. */
  retries = 0;
  readonly #settings: PoolSettings;
  readonly #onError: (error: Error) => void;
  readonly #threads: WorkerSet<ThreadWorker>;
  readonly #processes: WorkerSet<ProcessWorker>;
  readonly #tasks: Scheduler<Attempt>;
  /** Apart from the tasks, since a program may be waiting for one. */
  readonly #programs: Scheduler<Attempt>;
  readonly #attempts = new Set<Attempt>();
  readonly #memory: MemoryGuard | undefined;
  readonly #tidying = setInterval(() => this.#tidy(), TIDY_MS).unref();
  #reviewing: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(settings: PoolSettings, onError: (error: Error) => void = () => {}) {
    const { workers, admission } = settings;
    this.#settings = settings;
    this.#onError = onError;
    this.#threads = new WorkerSet(ThreadWorker, admission ? workers : 0);
    this.#processes = new WorkerSet(ProcessWorker, admission ? 1 : 0);
    this.#tasks = new Scheduler(workers);
    this.#programs = new Scheduler(workers);
    this.#memory =
      admission &&
      new MemoryGuard({
        admission,
        childBytes: () => this.#childBytes(),
        collect: () => this.collect(),
        shed: () => this.#trim(0),
      });
  }

  get threads(): Thread[] {
    return [...this.#threads.all].map(({ thread }) => thread);
  }

  get waiting(): number {
    return this.#attempts.size - this.running;
  }

  get running(): number {
    return this.#tasks.running.size + this.#programs.running.size;
  }

  /** Starts the workers, and fails if they cannot run what `warmUp` asks. */
  async ready(warmUp: (context: Context) => Promise<unknown>): Promise<void> {
    this.#threads.replenish();
    await warmUp(Object.assign(this.context(NO_LIMITS, new AbortController().signal), { maxJobSeconds: Infinity }));
    this.#memory?.tare();
  }

  /** For one request. Without a ticket its memory has no bound. */
  context(limits: Limits, signal: AbortSignal, ticket?: Ticket): PoolContext {
    const context: PoolContext = {
      limits,
      signal,
      warnings: new Warnings(),
      width: this.#settings.workers,
      usage: new Usage(),
      rendering: false,
      maxJobSeconds: this.#settings.maxJobSeconds,
      run: (task, input) => this.run(task, input, context),
      runProgram: (program) => this.#runProgram(program, context),
      hold: (bytes, what) => ticket?.hold(bytes, what) ?? (() => {}),
      heldBytes: () => ticket?.bytes ?? 0,
    };
    return context;
  }

  async run<Input, Result>({ id }: Task<Input, Result>, input: Input, caller: Caller): Promise<Result> {
    const outcome = await this.#schedule(this.#tasks, caller, (attempt, lane) =>
      this.#inWorker({ task: id, input }, attempt, lane),
    );
    if ('bug' in outcome) throw outcome.bug;
    if ('problem' in outcome) throw new Problem(...outcome.problem);
    for (const warning of outcome.warnings) caller.warnings.add(warning);
    return outcome.result as Result;
  }

  /** For when memory may have been given back outside any task. */
  checkMemory(): void {
    if (this.#attempts.size === 0) this.#memory?.check([]);
  }

  /** Collects garbage in this thread, and in each other one as soon as it is free. */
  collect(): void {
    for (const thread of this.threads) thread.postMessage('collect');
    collectAtOnce();
  }

  close(): void {
    this.#closed = true;
    clearInterval(this.#tidying);
    for (const attempt of this.#attempts) attempt.stop(interrupted());
    for (const worker of [...this.#threads.all, ...this.#processes.all]) worker.kill();
  }

  #runProgram<Result>(program: Program<Result>, caller: Caller): Promise<Exit<Result>> {
    return this.#schedule(this.#programs, caller, (attempt, lane) => {
      const stop = new AbortController();
      attempt.onStop = () => stop.abort();
      return runOnce(program, stop.signal, (pid) => {
        attempt.begin({ pid, onMove: (to) => to === LAST_LANE && lowerProcess(pid) });
        attempt.onMove(lane);
      });
    });
  }

  /** Runs `work` when it is its turn, and again if it was postponed or lost its worker. */
  async #schedule<Result>(
    scheduler: Scheduler<Attempt>,
    caller: Caller,
    work: (attempt: Attempt, lane: number) => Promise<Result>,
  ): Promise<Result> {
    for (let lane = 0, deaths = 0; ; ) {
      caller.signal.throwIfAborted();
      if (this.#closed) throw interrupted();
      const attempt = new Attempt(caller);
      this.#attempts.add(attempt);
      this.#reviewing ??= setInterval(() => this.#review(), REVIEW_MS);
      scheduler.add(attempt, lane);
      try {
        await attempt.turn;
        if (attempt.reason !== undefined) throw attempt.reason;
        caller.signal.throwIfAborted();
        return await work(attempt, lane);
      } catch (thrown) {
        const error = attempt.reason ?? thrown;
        if (error instanceof Postponed) lane = error.lane;
        else if (error instanceof Killed || error instanceof Crashed) {
          this.#onError(error);
          if (++deaths === ATTEMPTS) throw error instanceof Killed ? interrupted() : crashed();
          this.retries++;
        } else throw error;
      } finally {
        attempt.end();
        this.#attempts.delete(attempt);
        scheduler.remove(attempt);
      }
    }
  }

  async #inWorker(order: Order, attempt: Attempt, lane: number): Promise<Outcome> {
    const { task } = order;
    const set: WorkerSet<Worker> = task.native ? this.#processes : this.#threads;
    const worker = set.take(task.module);
    const { pid } = worker;
    attempt.onStop = () => worker.kill();
    try {
      // Loading code is not the task's cost.
      if (!worker.loaded.has(task.module)) await worker.ask({ task });
      worker.loaded.add(task.module);
      const onMove = (to: number): void => {
        if (to > 0 && this.#memory) set.replenish(true);
        if (to === LAST_LANE) worker.lower();
      };
      attempt.begin({ pid, onMove }, pid && privateBytes(pid));
      onMove(lane);
      const outcome = await worker.ask(order);
      // A bug may have left a codec or the kernel in any state.
      if ('bug' in outcome) worker.kill();
      return outcome;
    } finally {
      attempt.onStop = undefined;
      if (pid && privateBytes(pid) > KEPT_BYTES) worker.kill();
      set.giveBack(worker);
      if (!this.#closed) set.replenish();
    }
  }

  #review(): void {
    const onThreads: Attempt[] = [];
    for (const attempt of this.#attempts) {
      const { caller, runner, runningMs } = attempt;
      const { maxJobSeconds } = caller;
      const isWaiting = !this.#tasks.running.has(attempt) && !this.#programs.running.has(attempt);
      // A short task is left to end, which costs less than a new worker.
      if (caller.signal.aborted && (isWaiting || runningMs > LANE_MS[0])) attempt.stop(caller.signal.reason);
      if (!runner) continue;
      if ((caller.rendering ? caller.usage.totalMs : runningMs) > maxJobSeconds * 1000)
        attempt.stop(jobTooLong(maxJobSeconds));
      if (runner.pid) attempt.meter();
      else onThreads.push(attempt);
    }
    this.#memory?.check(onThreads);
    this.#tasks.review();
    this.#programs.review();
    if (this.#attempts.size > 0) return;
    clearInterval(this.#reviewing);
    this.#reviewing = undefined;
  }

  #childBytes(): number {
    const pids = [...this.#processes.all, ...[...this.#programs.running.keys()].map(({ runner }) => runner)];
    return pids.reduce((sum, child) => sum + (child?.pid ? residentBytes(child.pid) : 0), 0);
  }

  #trim(idleMs?: number): void {
    for (const set of [this.#threads, this.#processes]) set.trim(idleMs);
  }

  #tidy(): void {
    this.#trim();
    if (!this.#memory?.wantsNewWorkers(this.#attempts.size > 0)) return;
    for (const set of [this.#threads, this.#processes]) {
      for (const worker of set.takeAllIdle()) worker.kill();
      set.replenish();
    }
  }
}
