// Tasks that misbehave on purpose. `flags` is shared, so a test can see what ran.
import { getPriority } from 'node:os';
import { threadId } from 'node:worker_threads';
import { Problem } from '../../dist/core/problem.js';
import { nativeTask, task } from '../../dist/core/task.js';

export const newFlags = () => new Int32Array(new SharedArrayBuffer(8));
export const [STARTS, RELEASED] = [0, 1];

/** Holds its thread until the test releases it. */
export const block = task(import.meta.url, 'block', (flags) => {
  Atomics.add(flags, STARTS, 1);
  Atomics.wait(flags, RELEASED, 0);
  return { threadId, priority: getPriority() };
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

/** Says in which turn it started. */
export const queueUp = task(import.meta.url, 'queueUp', (flags) => Atomics.add(flags, STARTS, 1));

let seen;

export const glance = task(import.meta.url, 'glance', (bytes) => {
  seen = new WeakRef(bytes.buffer);
});
export const hasLetGo = task(import.meta.url, 'hasLetGo', () => seen.deref() === undefined);

function hoard() {
  const kept = [];
  while (kept.length < 1000) kept.push(new Uint8Array(2 ** 21).fill(1));
  return kept.length;
}

export const hoardInThread = task(import.meta.url, 'hoardInThread', hoard);
export const hoardInProcess = nativeTask(import.meta.url, 'hoardInProcess', hoard);
export const echo = nativeTask(import.meta.url, 'echo', (input) => ({ input, pid: process.pid }));
export const spin = nativeTask(import.meta.url, 'spin', () => {
  for (;;);
});
export const signalSelf = nativeTask(import.meta.url, 'signalSelf', (signal) => {
  process.kill(process.pid, signal);
  return new Promise((resolve) => setTimeout(resolve, 50, 'lived'));
});
