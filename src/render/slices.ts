import { sharedBytes } from '../core/task.ts';

export const SLICE_BYTES = 256 * 1024;

/** Enough for a burst of requests to reuse; the collector takes the rest. */
const MAX_SPARE_BUFFERS = 32;

const spare: Uint8Array[] = [];

export interface Filled<Cursor> {
  readonly length: number;
  /** Absent after the last slice. */
  readonly next?: Cursor;
}

/**
 * Pulls a long output through two recycled buffers of SLICE_BYTES in shared memory, one slice ahead of its reader.
 * No worker waits for a slow reader, and the work stops when the reading does.
 */
export async function* pullSlices<Cursor>(
  first: Cursor,
  fill: (cursor: Cursor, into: Uint8Array) => Promise<Filled<Cursor>>,
): AsyncGenerator<Uint8Array> {
  const buffers = [0, 1].map(() => spare.pop() ?? sharedBytes(SLICE_BYTES));
  let ahead: Promise<Filled<Cursor>> | undefined = fill(first, buffers[0]);
  for (let turn = 0; ahead; turn ^= 1) {
    const { length, next }: Filled<Cursor> = await ahead;
    ahead = next === undefined ? undefined : fill(next, buffers[turn ^ 1]);
    // A failure is thrown by the `await` above, if the reader comes back for it.
    ahead?.catch(() => {});
    yield buffers[turn].subarray(0, length);
  }
  // Only a stream that ended well gives its buffers back: otherwise a worker or a socket may still be using them.
  spare.push(...buffers.slice(0, MAX_SPARE_BUFFERS - spare.length));
}
