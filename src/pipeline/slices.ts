// Pulls a long output through recycled buffers in shared memory. No worker waits for the reader, and the work stops
// when the reading does. A reader that has proved quick gets several slices from each task, on every idle worker; a
// slow one holds only the slice that it is reading.
import type { Context } from '../core/context.ts';
import { MEGABYTE } from '../core/limits.ts';
import { Problem } from '../core/problem.ts';
import { mappedBytes } from '../core/task.ts';

export const SLICE_BYTES = 192 * 1024;

const MOST_SLICES_A_TASK = 6;

/** A reader that keeps a slice this long is listening, not downloading. */
const SLOW_READER_MS = 250;
/** It must then take so many slices quickly, which is more than a socket's buffers make room for at a time. */
const PROOF_SLICES = 24;

/** For all streams together, and as many are kept for reuse. With more, the workers would be busy anyway. */
const MOST_AHEAD = 64;
/** Of an output that is run through before its first byte. The rest is made again. */
const MOST_KEPT = Math.floor((128 * MEGABYTE) / SLICE_BYTES);

const spare: Uint8Array[] = [];
let allAhead = 0;

export interface Slicing {
  readonly totalBytes: number;
  /** At most SLICE_BYTES. Only the last slice is shorter. */
  readonly sliceBytes: number;
  /** No slice needs the cursor of the one before. */
  readonly seekable: boolean;
  /** Fills the slices from number `first` on, and gives the cursor after each. */
  fill(first: number, cursor: unknown, into: readonly Uint8Array[]): Promise<readonly unknown[]>;
}

interface Slice {
  readonly bytes: Uint8Array;
  /** Settles, with the cursor after it, when it is filled. */
  readonly filled: Promise<unknown>;
  /** Ends its being counted: among the slices ahead, or against the request's memory. */
  readonly release: () => void;
}

function recycle({ bytes }: Slice): void {
  if (spare.length < MOST_AHEAD) spare.push(new Uint8Array(bytes.buffer, 0, SLICE_BYTES));
}

/** A buffer is not reused while a worker may still write to it. */
function discard(slice: Slice): void {
  slice.release();
  slice.filled.then(
    () => recycle(slice),
    () => {},
  );
}

function countAhead(): () => void {
  allAhead++;
  return () => allAhead--;
}

export class Slices implements AsyncIterable<Uint8Array> {
  readonly #context: Context;
  readonly #count: number;
  readonly #slicing: Slicing;
  #ahead: Slice[] = [];
  /** The number of the first slice ahead, and the cursor before it. */
  #next = 0;
  #cursor: unknown;

  constructor(slicing: Slicing, context: Context) {
    context.hold(SLICE_BYTES, 'The stream');
    this.#slicing = slicing;
    this.#context = context;
    this.#count = Math.ceil(slicing.totalBytes / slicing.sliceBytes);
  }

  /**
   * Makes all of the output once, with `fill` in place of its own, for the warnings that this gives. As much as memory
   * allows is kept for a reader that comes for it at once.
   */
  async rehearse(fill: Slicing['fill']): Promise<void> {
    const underWay: Slice[][] = [];
    let cursor: Promise<unknown> = Promise.resolve();
    const finishOldest = async (): Promise<void> => {
      for (const slice of underWay.shift() ?? []) {
        await slice.filled;
        const release = this.#ahead.length === this.#next++ ? this.#holdToKeep() : undefined;
        if (release) this.#ahead.push({ ...slice, release });
        else recycle(slice);
      }
    };
    for (let first = 0; first < this.#count; first += MOST_SLICES_A_TASK) {
      const slices = this.#begin(first, MOST_SLICES_A_TASK, cursor, () => () => {}, fill);
      cursor = slices[slices.length - 1].filled;
      if (underWay.push(slices) > this.#context.width) await finishOldest();
    }
    while (underWay.length > 0) await finishOldest();
    this.#next = 0;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    let quickSlices = 0;
    let slow: NodeJS.Timeout | undefined;
    try {
      while (this.#next < this.#count) {
        if (this.#ahead.length === 0) this.#extend(1);
        this.#workAhead(Math.min(MOST_SLICES_A_TASK, ++quickSlices));
        const [slice] = this.#ahead;
        this.#cursor = await slice.filled;
        this.#ahead.shift();
        this.#next++;
        slice.release();
        slow = setTimeout(() => {
          quickSlices = -PROOF_SLICES;
          this.#dropAhead();
        }, SLOW_READER_MS).unref();
        // A reader that leaves never comes back here, and its buffer is not reused: a socket may still be reading it.
        yield slice.bytes;
        clearTimeout(slow);
        recycle(slice);
      }
    } finally {
      clearTimeout(slow);
      this.#dropAhead();
    }
  }

  #holdToKeep(): (() => void) | undefined {
    try {
      return this.#ahead.length < MOST_KEPT ? this.#context.hold(SLICE_BYTES, 'The audio') : undefined;
    } catch (error) {
      if (error instanceof Problem) return undefined;
      throw error;
    }
  }

  #workAhead(slicesATask: number): void {
    const most = slicesATask * (this.#slicing.seekable ? this.#context.width : 1);
    const isWanted = (): boolean => this.#ahead.length <= most && this.#next + this.#ahead.length < this.#count;
    while (slicesATask > 0 && isWanted() && allAhead + slicesATask <= MOST_AHEAD) this.#extend(slicesATask);
  }

  #extend(count: number): void {
    const cursor = this.#ahead.at(-1)?.filled ?? Promise.resolve(this.#cursor);
    this.#ahead.push(...this.#begin(this.#next + this.#ahead.length, count, cursor, countAhead, this.#slicing.fill));
  }

  #begin(
    first: number,
    most: number,
    cursor: Promise<unknown>,
    count: () => Slice['release'],
    fill: Slicing['fill'],
  ): Slice[] {
    const { totalBytes, sliceBytes, seekable } = this.#slicing;
    const into = Array.from({ length: Math.min(most, this.#count - first) }, (_, index) =>
      (spare.pop() ?? mappedBytes(SLICE_BYTES)).subarray(
        0,
        Math.min(sliceBytes, totalBytes - (first + index) * sliceBytes),
      ),
    );
    const cursors = seekable ? fill(first, undefined, into) : cursor.then((before) => fill(first, before, into));
    return into.map((bytes, index) => {
      const filled = cursors.then((all) => all[index]);
      // A failure is thrown when the reader comes for the slice.
      filled.catch(() => {});
      return { bytes, filled, release: count() };
    });
  }

  #dropAhead(): void {
    for (const slice of this.#ahead.splice(0)) discard(slice);
  }
}
