// Tasks that misbehave on purpose. `flags` is shared, so a test can see what ran.
import { threadId } from 'node:worker_threads';
import { Problem } from '../../src/core/problem.ts';
import { task } from '../../src/core/task.ts';

export const newFlags = () => new Int32Array(new SharedArrayBuffer(8));
export const [STARTS, RELEASED] = [0, 1];

/** Holds its thread until the test releases it. */
export const block = task(import.meta.url, 'block', (flags) => {
  Atomics.add(flags, STARTS, 1);
  Atomics.wait(flags, RELEASED, 0);
  return threadId;
});

export function release(flags) {
  Atomics.store(flags, RELEASED, 1);
  Atomics.notify(flags, RELEASED);
}

export const die = task(import.meta.url, 'die', ({ flags, times }) =>
  Atomics.add(flags, STARTS, 1) < times ? process.exit(1) : 'lived',
);

export const complain = task(import.meta.url, 'complain', (how, warnings) => {
  warnings.add({ code: 'odd', detail: 'It is odd.' });
  if (how === 'problem') throw new Problem(422, 'bad', 'It is bad.', [{ pointer: '/a', detail: 'here' }]);
  if (how === 'bug') throw new RangeError('a bug');
});
