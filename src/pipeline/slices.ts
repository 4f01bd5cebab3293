import { sharedBytes } from '../core/task.ts';

export const SLICE_BYTES = 192 * 1024;

/** Enough for a burst of requests to reuse; the collector takes the rest. */
const MAX_SPARE_BUFFERS = 16;

/** A reader that keeps a slice this long is listening, not downloading. */
const SLOW_READER_MS = 250;

/** With more streams than this making slices, the workers are busy anyway, and working ahead only takes memory. */
const MAX_SLICES_AHEAD = 16;

const spare: Uint8Array[] = [];
const slicesAhead = new Set<unknown>();

function recycle(buffer: Uint8Array): void {
  if (spare.length < MAX_SPARE_BUFFERS) spare.push(buffer);
}

export interface Filled<Cursor> {
  readonly length: number;
  /** Absent after the last slice. */
  readonly next?: Cursor;
}

/**
 * Pulls a long output through recycled buffers of SLICE_BYTES in shared memory. No worker waits for the reader, and
 * the work stops when the reading does. A quick reader has one slice made ahead; a slow one holds only its own.
 */
export async function* pullSlices<Cursor>(
  first: Cursor,
  fill: (cursor: Cursor, into: Uint8Array) => Promise<Filled<Cursor>>,
): AsyncGenerator<Uint8Array> {
  const begin = async (cursor: Cursor): Promise<Filled<Cursor> & { buffer: Uint8Array }> => {
    const buffer = spare.pop() ?? sharedBytes(SLICE_BYTES);
    // A slice may be made twice, and on the calling thread nothing else keeps `fill` from changing its cursor.
    return { buffer, ...(await fill(structuredClone(cursor), buffer)) };
  };
  let ahead: ReturnType<typeof begin> | undefined;
  let slow = false;
  const giveUpAhead = (): void => {
    ahead?.then(({ buffer }) => recycle(buffer)).catch(() => {});
    slicesAhead.delete(ahead);
    ahead = undefined;
    slow = true;
  };

  for (let cursor: Cursor | undefined = first; cursor !== undefined; ) {
    slicesAhead.delete(ahead);
    const { buffer, length, next }: Awaited<ReturnType<typeof begin>> = await (ahead ?? begin(cursor));
    ahead = next === undefined || slow || slicesAhead.size >= MAX_SLICES_AHEAD ? undefined : begin(next);
    if (ahead) slicesAhead.add(ahead);
    // A failure is thrown by the `await` above, if the reader comes back for it.
    ahead?.catch(() => {});
    slow = false;
    const timer = setTimeout(giveUpAhead, SLOW_READER_MS).unref();
    // A reader that leaves never comes back here, and its buffer is not reused: a socket may still be reading it.
    yield buffer.subarray(0, length);
    clearTimeout(timer);
    recycle(buffer);
    cursor = next;
  }
}
