import { getPriority } from 'node:os';
import { text } from 'node:stream/consumers';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { MEGABYTE, NO_LIMITS } from '../../src/core/limits.ts';
import { Problem } from '../../src/core/problem.ts';
import { share } from '../../src/core/task.ts';
import { Admission } from '../../src/jobs/admission.ts';
import { Pool } from '../../src/jobs/pool.ts';
import * as tasks from './tasks.mjs';

const { block, complain, die, newFlags, release, STARTS } = tasks;
const pool = new Pool({ workers: 2, maxJobSeconds: 300 });
afterAll(() => pool.close());

const caller = (signal = new AbortController().signal, on = pool) => on.context(NO_LIMITS, signal);
const until = (check) => vi.waitFor(check, 30_000);
const started = (flags, count = 1) => until(() => expect(flags[STARTS]).toBeGreaterThanOrEqual(count));
const onLinux = test.runIf(process.platform === 'linux');
const onUnix = test.skipIf(process.platform === 'win32');

test('warnings, problems and bugs cross from the thread as themselves', async () => {
  const asking = caller();
  await Promise.all([asking.run(complain, 'only warn'), asking.run(complain, 'only warn')]);
  expect(asking.warnings.list()).toEqual([{ code: 'odd', count: 2, detail: 'It is odd.' }]);
  const problem = await asking.run(complain, 'problem').catch((error) => error);
  expect(problem).toBeInstanceOf(Problem);
  expect(problem).toMatchObject({ status: 422, code: 'bad', message: 'It is bad.', errors: [{ pointer: '/a' }] });
  await expect(asking.run(complain, 'bug')).rejects.toThrow('a bug');
  expect(pool.retries).toBe(0);
});

test('tasks start in the order in which they came', async () => {
  const single = new Pool({ workers: 1, maxJobSeconds: 300 });
  onTestFinished(() => single.close());
  const flags = newFlags();
  const turns = await Promise.all(
    Array.from({ length: 50 }, () => caller(undefined, single).run(tasks.queueUp, flags)),
  );
  expect(turns).toEqual([...turns.keys()]);
});

test('a thread lets go of the shared memory that it has seen once it is told to collect, and goes on working', async () => {
  const single = new Pool({ workers: 1, maxJobSeconds: 300 });
  onTestFinished(() => single.close());
  const { run } = caller(undefined, single);
  await run(tasks.glance, share(new Uint8Array(MEGABYTE)));
  expect(await run(tasks.hasLetGo, null)).toBe(false);
  // Looking during a collection keeps the memory through that one. After 8 s V8 would collect by itself.
  await vi.waitFor(async () => {
    const isGone = await run(tasks.hasLetGo, null);
    single.collect();
    expect(isGone).toBe(true);
  }, 6000);
  expect(single.retries).toBe(0);
});

test('a short task passes any number of long ones, which all end in time, at a low priority', async () => {
  const flags = newFlags();
  const ownPriority = getPriority();
  const long = [1, 2, 3].map(() => caller().run(block, flags));
  await started(flags, 3);
  await caller().run(complain, 'only warn');
  // Two go on, and the third is put back once more: it has now proved to need their lane.
  await started(flags, 4);
  await until(() => expect([pool.running, pool.waiting]).toEqual([2, 1]));
  release(flags);
  const priorities = (await Promise.all(long)).map(({ priority }) => priority);
  if (process.platform === 'linux') expect([priorities, getPriority()]).toEqual([[19, 19, 19], ownPriority]);
});

test.each([
  ['thread', block],
  ['process', tasks.spin],
])('a task in a %s ends when its caller leaves, and one that was waiting never starts', async (_, task) => {
  const left = new AbortController();
  const waiting = newFlags();
  const runs = [newFlags(), newFlags()].map((flags) => caller(left.signal).run(task, flags));
  await until(() => expect(pool.running).toBe(2));
  runs.push(caller(left.signal).run(block, waiting));
  left.abort();
  expect((await Promise.allSettled(runs)).map(({ reason }) => reason.name)).toEqual(Array(3).fill('AbortError'));
  expect([waiting[STARTS], pool.running, pool.waiting]).toEqual([0, 0, 0]);
});

test('a task whose thread died is run again, but not for ever', async () => {
  expect(await caller().run(die, { flags: newFlags(), times: 1 })).toBe('lived');
  await expect(caller().run(die, { flags: newFlags(), times: 99 })).rejects.toMatchObject({ status: 503 });
  await caller().run(complain, 'only warn');
});

test('a task past the deadline is a 413 that names the setting', async () => {
  const hasty = new Pool({ workers: 2, maxJobSeconds: 0.05 });
  onTestFinished(() => hasty.close());
  await expect(caller(undefined, hasty).run(block, newFlags())).rejects.toMatchObject({
    status: 413,
    message: expect.stringContaining('SLOWCAST_MAX_JOB_SECONDS'),
  });
});

describe('child processes', () => {
  test('values and arrays of any size cross both ways', async () => {
    const large = share(Buffer.alloc(3_000_001, 'abc')).subarray(1);
    const small = { empty: new Uint8Array(0), floats: Float64Array.of(0.1, -2).subarray(1), map: new Map([[1, 'a']]) };
    const { input, pid } = await caller().run(tasks.echo, { large, small });
    expect([input.small, Buffer.compare(input.large, large), pid === process.pid]).toEqual([small, 0, false]);
  });

  onUnix.each([
    ['SIGINT', 'lived'],
    ['SIGTERM', 'lived'],
    ['SIGKILL', 503],
    ['SIGABRT', 422],
  ])('%s in the middle of a task gives %s', async (signal, expected) => {
    expect(
      await caller()
        .run(tasks.signalSelf, signal)
        .catch(({ status }) => status),
    ).toBe(expected);
  });

  onUnix.each(['kill -KILL $$', 'exit 255'])('a program that ends with "%s" is run again', async (ending) => {
    let runs = 0;
    const { result, status } = await caller().runProgram({
      command: 'sh',
      args: ['-c', `read run; echo part; if [ $run = 1 ]; then ${ending}; fi; echo whole; exit 3`],
      talk({ stdin, stdout }) {
        stdin.end(`${++runs}\n`);
        return text(stdout);
      },
    });
    expect([result, status, runs]).toEqual(['part\nwhole\n', 3, 2]);
  });
});

onLinux.each([
  ['thread', tasks.hoardInThread],
  ['process', tasks.hoardInProcess],
])('a task in a %s is stopped for memory that nobody declared', async (_, task) => {
  const admission = new Admission({ maxStreams: 9, maxJobs: 9, maxBytes: 64 * MEGABYTE });
  const bounded = new Pool({ workers: 1, maxJobSeconds: 300, admission });
  onTestFinished(() => bounded.close());
  const context = bounded.context(NO_LIMITS, new AbortController().signal, admission.admit());
  await expect(context.run(task, 0)).rejects.toMatchObject({
    status: 413,
    message: expect.stringContaining('SLOWCAST_MAX_MEMORY_MB'),
  });
  expect(admission.used.bytes).toBe(0);
});
