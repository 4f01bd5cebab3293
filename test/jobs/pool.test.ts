import { afterAll, expect, test, vi } from 'vitest';
import { Problem } from '../../src/core/problem.ts';
import { Warnings } from '../../src/core/warnings.ts';
import { Pool } from '../../src/jobs/pool.ts';
import { block, complain, die, newFlags, release, STARTS } from './tasks.mjs';

const pool = new Pool({ workers: 2, maxJobSeconds: 300 }, () => {});
afterAll(() => pool.close());

const caller = (signal = new AbortController().signal) => ({ signal, warnings: new Warnings() });
const started = (flags, count = 1) => vi.waitFor(() => expect(flags[STARTS]).toBe(count), 30_000);
const LONG = { long: true };

test('warnings, problems and bugs cross from the thread as themselves', async () => {
  const asking = caller();
  await Promise.all([pool.run(complain, 'only warn', asking), pool.run(complain, 'only warn', asking)]);
  expect(asking.warnings.list()).toEqual([{ code: 'odd', count: 2, detail: 'It is odd.' }]);
  const problem = await pool.run(complain, 'problem', asking).catch((error) => error);
  expect(problem).toBeInstanceOf(Problem);
  expect(problem).toMatchObject({ status: 422, code: 'bad', message: 'It is bad.', errors: [{ pointer: '/a' }] });
  await expect(pool.run(complain, 'bug', asking)).rejects.toThrow('a bug');
  expect(pool.retries).toBe(0);
});

test('long tasks never hold every worker, so a short one passes them', async () => {
  const flags = newFlags();
  const long = [1, 2, 3].map(() => pool.run(block, flags, caller(), LONG));
  await started(flags);
  await pool.run(complain, 'only warn', caller());
  expect([flags[STARTS], pool.running, pool.waiting]).toEqual([1, 1, 2]);
  release(flags);
  await Promise.all(long);
});

test('a long task ends when its caller leaves, and one that was still waiting never starts', async () => {
  const [running, waiting] = [newFlags(), newFlags()];
  const left = new AbortController();
  const tasks = [running, waiting].map((flags) => pool.run(block, flags, caller(left.signal), LONG));
  await started(running);
  left.abort();
  expect((await Promise.allSettled(tasks)).map(({ status }) => status)).toEqual(['rejected', 'rejected']);
  await pool.run(complain, 'only warn', caller(), LONG);
  expect([waiting[STARTS], pool.running]).toEqual([0, 0]);
});

test('a task whose thread died is run again, but not for ever', async () => {
  expect(await pool.run(die, { flags: newFlags(), times: 1 }, caller())).toBe('lived');
  await expect(pool.run(die, { flags: newFlags(), times: 99 }, caller())).rejects.toThrow('worker exited');
  await pool.run(complain, 'only warn', caller());
});

test('a task past the deadline is a 413 that names the setting', async () => {
  const hasty = new Pool({ workers: 2, maxJobSeconds: 0.05 }, () => {});
  await expect(hasty.run(block, newFlags(), caller(), LONG)).rejects.toMatchObject({
    status: 413,
    message: expect.stringContaining('SLOWCAST_MAX_JOB_SECONDS'),
  });
  await hasty.close();
});
