import { expect, test } from 'vitest';
import { unkey } from '../../src/station/unkey.ts';
import { mockRigctld } from '../support/mock-rigctld.ts';

test('an attempt that hangs does not hold up the next', async () => {
  const radio = await mockRigctld({ vfo: true });
  radio.ptt = 1;
  await unkey(radio.address, 30_000, new Promise(() => {}));
  expect(radio.ptt).toBe(0);
});

test('a refusal is tried again', async () => {
  const answers = ['RPRT -5'];
  const radio = await mockRigctld({ intercept: (line) => (line === 'T 0' ? answers.shift() : undefined) });
  radio.ptt = 1;
  await unkey(radio.address, 30_000);
  expect([answers, radio.ptt]).toEqual([[], 0]);
});

test('giving up says that the radio may be keyed, and why', async () => {
  const radio = await mockRigctld();
  await expect(unkey(radio.address, 50, Promise.reject(new Error('No route.')))).rejects.toThrow(
    /MAY STILL BE KEYED.*No route/,
  );
});
