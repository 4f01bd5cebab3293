import { expect, onTestFinished, test, vi } from 'vitest';
import { inlineContext } from '../../src/core/context.ts';
import { Problem } from '../../src/core/problem.ts';
import { SLICE_BYTES, Slices } from '../../src/pipeline/slices.ts';

const COUNT = 80;
const ALL = [...Array(COUNT).keys()];

/** Slices of one byte, which holds the slice's number. `tasks` lists what each call of `fill` made. */
function numbered(seekable, mostHeld = Infinity) {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const seen = { tasks: [], held: 0 };
  const fill = async (first, cursor = 0, into) => {
    seen.tasks.push(into.map((_, index) => first + index));
    return into.map((slice, index) => {
      slice[0] = (seekable ? first : cursor) + index;
      return slice[0] + 1;
    });
  };
  const hold = (bytes) => {
    if (seen.held + bytes > mostHeld) throw new Problem(429, 'memory-full', '');
    seen.held += bytes;
    return () => {
      seen.held -= bytes;
    };
  };
  const slices = new Slices(
    { totalBytes: COUNT, sliceBytes: 1, seekable, fill },
    { ...inlineContext(), width: 2, hold },
  );
  const read = async (pauseMs = (_) => 0) => {
    const bytes = [];
    for await (const slice of slices) {
      await vi.advanceTimersByTimeAsync(pauseMs(bytes.length));
      bytes.push(...slice);
    }
    return bytes;
  };
  return { seen, read, rehearse: () => slices.rehearse(fill) };
}

test.each([true, false])(
  'a quick reader has each slice made once, in ever larger tasks (seekable: %s)',
  async (can) => {
    const { seen, read } = numbered(can);
    expect([await read(), seen.tasks.flat()]).toEqual([ALL, ALL]);
    expect([seen.tasks[0].length, seen.tasks.at(-2).length]).toEqual([1, 6]);
  },
);

test.each([true, false])('a listener soon gets one slice at a time, and the same bytes (seekable: %s)', async (can) => {
  const { seen, read } = numbered(can);
  // A socket takes the first few at once, and later ones in bursts.
  expect(await read((index) => (index >= 20 && index % 5 === 0 ? 5000 : 0))).toEqual(ALL);
  expect(seen.tasks.slice(-59)).toEqual(ALL.slice(-59).map((number) => [number]));
});

test.each([
  ['all', Infinity, []],
  ['what memory allows', 11 * SLICE_BYTES, ALL.slice(10)],
])('a rehearsal keeps %s', async (_, mostHeld, madeAgain) => {
  const { seen, read, rehearse } = numbered(false, mostHeld);
  await rehearse();
  expect([await read(), seen.tasks.flat(), seen.held]).toEqual([ALL, [...ALL, ...madeAgain], SLICE_BYTES]);
});

test('a listener does not hold on to a rehearsal', async () => {
  const { seen, read, rehearse } = numbered(true);
  await rehearse();
  const held = [];
  expect(await read(() => held.push(seen.held / SLICE_BYTES) && 5000)).toEqual(ALL);
  expect(held.slice(0, 3)).toEqual([COUNT, 1, 1]);
});
