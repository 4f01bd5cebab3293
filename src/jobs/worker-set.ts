import type { Worker } from './worker.ts';

/** How long a worker beyond the least number is kept without work. */
const IDLE_MS = 15_000;

/** The workers of one kind. There are as many as are needed: the scheduler is what bounds them. */
export class WorkerSet<Kind extends Worker> {
  readonly all = new Set<Kind>();
  readonly #Kind: new (
    onEnd: (worker: Worker) => void,
  ) => Kind;
  readonly #least: number;
  /** The last to have worked is the warmest, and is taken first. */
  #idle: { readonly worker: Kind; readonly sinceMs: number }[] = [];

  constructor(kind: new (onEnd: (worker: Worker) => void) => Kind, least: number) {
    this.#Kind = kind;
    this.#least = least;
  }

  /** Code is compiled in each worker as it is used there, so one that has run the module before is several times as quick. */
  take(module: string): Kind {
    const at = this.#idle.findLastIndex(({ worker }) => worker.loaded.has(module));
    return this.#idle.splice(at, 1)[0]?.worker ?? this.#start();
  }

  takeAllIdle(): Kind[] {
    return this.#idle.splice(0).map(({ worker }) => worker);
  }

  giveBack(worker: Kind): void {
    if (worker.lowered) worker.kill();
    if (!worker.ending) this.#idle.push({ worker, sinceMs: performance.now() });
  }

  /** Starts what is missing, and with `spare` one for the next task if all are busy. */
  replenish(spare = false): void {
    while (this.all.size < this.#least || (spare && this.#idle.length === 0))
      this.#idle.unshift({ worker: this.#start(), sinceMs: performance.now() });
  }

  /** Ends the workers that are no longer needed. */
  trim(idleMs = IDLE_MS): void {
    for (const { worker, sinceMs } of [...this.#idle])
      if (this.#idle.length > this.#least && performance.now() - sinceMs >= idleMs) worker.kill();
  }

  #start(): Kind {
    const worker: Kind = new this.#Kind(() => {
      this.all.delete(worker);
      this.#idle = this.#idle.filter((entry) => entry.worker !== worker);
    });
    this.all.add(worker);
    return worker;
  }
}
