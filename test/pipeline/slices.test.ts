import { expect, onTestFinished, test, vi } from 'vitest';
import { pullSlices } from '../../src/pipeline/slices.ts';

/** Four slices of one byte, from a `fill` that changes its cursor. Gives the bytes read and the slices made. */
async function readWithPauses(pausesMs) {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const [read, made] = [[], []];
  const slices = pullSlices({ at: 0 }, async (cursor, into) => {
    made.push(cursor.at);
    into[0] = cursor.at++;
    return { length: 1, next: cursor.at < 4 ? cursor : undefined };
  });
  for await (const slice of slices) {
    await vi.advanceTimersByTimeAsync(pausesMs[read.length]);
    read.push(...slice);
  }
  return { read, made };
}

test('a quick reader has each slice made once', async () => {
  expect(await readWithPauses([0, 0, 0, 0])).toEqual({ read: [0, 1, 2, 3], made: [0, 1, 2, 3] });
});

test('a slow reader gives up the slice ahead once, and reads the same bytes', async () => {
  expect(await readWithPauses([5000, 5000, 5000, 0])).toEqual({ read: [0, 1, 2, 3], made: [0, 1, 1, 2, 3] });
});
