// V8 charges shared memory to no heap, so dead buffers bring no collection nearer, in any thread that has seen them.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { task } from '../core/task.ts';

const GROWTH_BYTES = 64 * 2 ** 20;

let collect: (() => void) | undefined;

function collectHere(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
}

export const collectGarbage = task<undefined, void>(import.meta.url, 'collectGarbage', collectHere);

/** Collects in every thread whenever the process has grown since its lowest point after the last time. */
export class Collector {
  readonly #inWorkers: () => Promise<unknown>;
  #floorBytes = process.memoryUsage.rss();
  #collecting = false;

  constructor(inWorkers: () => Promise<unknown>) {
    this.#inWorkers = inWorkers;
  }

  /** Call when a request has ended. */
  check(): void {
    const residentBytes = process.memoryUsage.rss();
    this.#floorBytes = Math.min(this.#floorBytes, residentBytes);
    if (this.#collecting || residentBytes < this.#floorBytes + GROWTH_BYTES) return;
    this.#collecting = true;
    const finish = (): void => {
      collectHere();
      this.#floorBytes = process.memoryUsage.rss();
      this.#collecting = false;
    };
    this.#inWorkers().then(finish, finish);
  }
}
