// V8 charges shared memory to no heap, so dead buffers bring no collection nearer, in any thread that has seen them.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { task } from '../core/task.ts';

const GROWTH_BYTES = 32 * 2 ** 20;
const RELEASED_BYTES = 128 * 2 ** 20;
/** What a request leaves behind without having held it: a score, say, or slices that were cut off. */
const UNCOUNTED_BYTES = 2 ** 18;

let collect: (() => void) | undefined;

function collectHere(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
}

export const collectGarbage = task<undefined, void>(import.meta.url, 'collectGarbage', collectHere);

/**
 * Collects in every thread once requests have given back enough memory, or the process has grown. Growth alone would
 * not do: glibc keeps what is freed, so each collection would start from a higher floor.
 */
export class Collector {
  readonly #inWorkers: () => Promise<unknown>;
  #floorBytes = process.memoryUsage.rss();
  #releasedBytes = 0;
  #collecting = false;

  constructor(inWorkers: () => Promise<unknown>) {
    this.#inWorkers = inWorkers;
  }

  /** `heldBytes` is the most that a request held, when it has ended. */
  check(heldBytes: number): void {
    this.#releasedBytes += heldBytes + UNCOUNTED_BYTES;
    const residentBytes = process.memoryUsage.rss();
    this.#floorBytes = Math.min(this.#floorBytes, residentBytes);
    const due = this.#releasedBytes >= RELEASED_BYTES || residentBytes >= this.#floorBytes + GROWTH_BYTES;
    if (this.#collecting || !due) return;
    this.#releasedBytes = 0;
    this.#collecting = true;
    const finish = (): void => {
      collectHere();
      this.#floorBytes = process.memoryUsage.rss();
      this.#collecting = false;
    };
    this.#inWorkers().then(finish, finish);
  }
}
