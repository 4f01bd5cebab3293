import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { askFrequencyHz, Rig, readRigAddress } from '../../src/station/rig.ts';
import { mockRigctld } from '../support/mock-rigctld.ts';

test.each([
  ['shack:4540', 'shack', 4540],
  ['192.168.1.9', '192.168.1.9', 4532],
  ['4540', '127.0.0.1', 4540],
  [':4540', '127.0.0.1', 4540],
  ['[::1]:4540', '::1', 4540],
])('the address %s is read', (text, host, port) => {
  expect(readRigAddress(text)).toEqual({ host, port });
});

test.each(['', 'shack:', 'shack:0', 'shack:70000', '/dev/ttyUSB0', 'tcp://shack:4532'])('%j is no address', (text) => {
  expect(() => readRigAddress(text)).toThrow(/HOST:PORT/);
});

test.each([false, true])('it asks and keys, with --vfo %s', async (vfo) => {
  const radio = await mockRigctld({ vfo });
  const rig = new Rig(radio.address);
  onTestFinished(() => rig.close());
  expect(await rig.isKeyed()).toBe(false);
  await rig.setPtt('data');
  expect([radio.ptt, await rig.isKeyed()]).toEqual([3, true]);
  await rig.setPtt('off');
  expect([radio.ptt, await rig.frequencyHz()]).toEqual([0, 14230000]);
});

test("Hamlib 3's answers are understood", async () => {
  const answers = { '\\chk_vfo': 'CHKVFO 1\r', 'f currVFO': '7171000.000000' };
  const radio = await mockRigctld({ intercept: (line) => answers[line] });
  expect(await askFrequencyHz(radio.address)).toBe(7171000);
});

test.each([
  ['a code', () => 'RPRT -20', /could not tell the frequency: the radio is switched off/],
  ['an unknown code', () => 'RPRT -99', /RPRT -99/],
  ['other words', () => 'HTTP/1.1 400 Bad Request', /another program/],
  ['an endless line', (socket) => socket.write('x'.repeat(5000)) && null, /another program/],
  ['a hang-up', (socket) => socket.end() && null, /closed the connection/],
])('%s is a failure that names the cause', async (_, answer, cause) => {
  const radio = await mockRigctld({ intercept: (line, socket) => (line === 'f' ? answer(socket) : undefined) });
  await expect(askFrequencyHz(radio.address)).rejects.toMatchObject({
    status: 502,
    message: expect.stringMatching(cause),
  });
});

test('an answer that comes too late is not taken for the next one', async () => {
  let answer = (_report) => {};
  const late = new Promise((resolve) => {
    answer = resolve;
  });
  const radio = await mockRigctld({
    intercept: (line) => (line === 'T 1' ? late : undefined),
  });
  const rig = new Rig(radio.address);
  onTestFinished(() => rig.close());
  await rig.isKeyed();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const keying = expect(rig.setPtt('on')).rejects.toThrow('no answer in 6 s');
  while (!radio.lines.includes('T 1')) await setImmediate();
  vi.advanceTimersByTime(6000);
  await keying;
  answer('RPRT -5');
  await rig.setPtt('off');
  expect(radio.lines.at(-1)).toBe('T 0');
});

test('a rigctld that is not running is named', async () => {
  const radio = await mockRigctld();
  radio.stop();
  await expect(askFrequencyHz(radio.address)).rejects.toThrow(`${radio.flag} cannot be reached (ECONNREFUSED)`);
});
