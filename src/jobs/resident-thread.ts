import type { Worker as Thread } from 'node:worker_threads';
import { jobTooLong } from '../core/limits.ts';
import { Problem } from '../core/problem.ts';
import type { Resident } from '../core/resident.ts';
import type { Task } from '../core/task.ts';
import { type Call, callResident } from './resident-task.ts';
import { ThreadWorker } from './worker.ts';

/** Long enough for a client that reconnects. */
const IDLE_MS = 10_000;

const lost = (): Problem =>
  new Problem(503, 'receiver-lost', 'The thread that decoded this stream has ended. Connect again.');

/**
 * A thread for work with state, which the pool cannot keep. It starts with its first resident and ends after its last.
 * Steps take turns in order of arrival, so one resident with much to do delays each other by one step.
 */
export class ResidentThread {
  readonly #maxStepSeconds: number;
  readonly #onError: (error: Error) => void;
  #lastCall: Promise<unknown> = Promise.resolve();
  #worker: ThreadWorker | undefined;
  #idle: NodeJS.Timeout | undefined;
  #residents = 0;
  #nextKey = 0;

  constructor(maxStepSeconds: number, onError: (error: Error) => void) {
    this.#maxStepSeconds = maxStepSeconds;
    this.#onError = onError;
  }

  get thread(): Thread | undefined {
    return this.#worker?.thread;
  }

  /** If the thread dies, the resident's next step throws. */
  async open<Input, Order, Answer>(
    { id }: Task<Input, Resident<Order, Answer>>,
    input: Input,
  ): Promise<Resident<Order, Answer>> {
    clearTimeout(this.#idle);
    const worker = this.#worker ?? this.#start();
    const key = this.#nextKey++;
    const close = (): void => {
      this.#call(worker, { key, close: true }).catch(() => {});
      if (--this.#residents === 0) this.#idle = setTimeout(() => this.close(), IDLE_MS).unref();
    };
    this.#residents++;
    try {
      await this.#call(worker, { key, open: id, input });
    } catch (error) {
      close();
      throw error;
    }
    return { step: (order) => this.#call(worker, { key, order }) as Promise<Answer>, close };
  }

  close(): void {
    const worker = this.#worker;
    this.#worker = undefined;
    worker?.kill();
  }

  #start(): ThreadWorker {
    this.#worker = new ThreadWorker((ended) => {
      if (ended !== this.#worker) return;
      this.#worker = undefined;
      if (ended.ending) this.#onError(ended.ending);
    });
    return this.#worker;
  }

  #call(worker: ThreadWorker, input: Call): Promise<unknown> {
    const call = this.#lastCall.then(async () => {
      let cause = lost;
      const stop = (): void => {
        cause = () => jobTooLong(this.#maxStepSeconds);
        worker.kill();
      };
      // Loading code is not a step's cost.
      const deadline = 'order' in input ? setTimeout(stop, this.#maxStepSeconds * 1000) : undefined;
      const outcome = await worker.ask({ task: callResident.id, input }).catch(() => undefined);
      clearTimeout(deadline);
      if (!outcome) throw cause();
      if ('bug' in outcome) throw outcome.bug;
      if ('problem' in outcome) throw new Problem(...outcome.problem);
      return outcome.result;
    });
    this.#lastCall = call.catch(() => {});
    return call;
  }
}
