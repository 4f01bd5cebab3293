import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { mockRigctld } from '../support/mock-rigctld.ts';
import { useFolder } from '../support/outside.ts';
import { HANGS, PLAYS, rampWav, transmitting, until } from '../support/transmitting.ts';

const folder = useFolder();
const send = (radio, seconds, player, ...flags) =>
  transmitting(folder, rampWav(seconds), player, '--rig', radio.flag, ...flags);
const keyings = (radio) => radio.changes.map(({ ptt }) => ptt);

test('the radio is keyed for the lead, the sound and the tail, though the player leaves at once', async () => {
  const radio = await mockRigctld({ vfo: true });
  const run = send(radio, 0.5, `${PLAYS}; echo out; echo err >&2`, '--ptt', 'DATA', '--leadMs', '300');
  expect(await run.ended).toEqual({ status: 0, stdout: 'out\n', stderr: 'err\n' });
  expect(run.file('played').equals(rampWav(0.5))).toBe(true);
  expect(keyings(radio)).toEqual([3, 0]);
  expect(radio.changes[1].atMs - radio.changes[0].atMs).toBeGreaterThan(990);
});

test('a player that fails ends the transmission', async () => {
  const radio = await mockRigctld();
  const { status, stderr } = await send(radio, 100, 'exit 7').ended;
  expect([status, keyings(radio)]).toEqual([4, [1, 0]]);
  expect(stderr).toContain('exit code 7');
});

test('killing the process group unkeys, through a rigctld that was away, and ends the player', async () => {
  const radio = await mockRigctld();
  const run = send(radio, 100, HANGS);
  await run.onAir();
  radio.stop();
  process.kill(-run.pid, 'SIGKILL');
  await sleep(300);
  expect(radio.ptt).toBe(1);
  await radio.restart();
  await run.ended;
  expect(radio.ptt).toBe(0);
});

test('a keying that acts late is undone after it, and a signal gives its exit code', async () => {
  const radio = await mockRigctld({
    // It acts once another connection has unkeyed.
    intercept: async (line) => void (line === 'T 1' && (await until(() => radio.changes.length))),
  });
  const run = send(radio, 100, PLAYS);
  await until(() => radio.lines.includes('T 1'));
  process.kill(run.pid, 'SIGINT');
  expect((await run.ended).status).toBe(130);
  expect([keyings(radio).slice(0, 2), radio.ptt, run.file('played')]).toEqual([[0, 1], 0, undefined]);
});

test('a keying that is declined plays nothing, and is undone once', async () => {
  const radio = await mockRigctld({ intercept: (line) => (line.startsWith('T') ? 'RPRT -9' : undefined) });
  const run = send(radio, 1, PLAYS);
  expect(await run.ended).toMatchObject({ status: 4, stderr: expect.stringContaining('could not key') });
  expect([radio.lines, run.file('played')]).toEqual([['\\chk_vfo', 't', 'T 1', 'T 0'], undefined]);
});

test.each([
  ['a busy radio', 1, rampWav(1), PLAYS, 4, 'transmitting already'],
  ['a cut recording', 0, rampWav(1).subarray(0, 9000), PLAYS, 1, 'cut short'],
  ['an empty recording', 0, rampWav(0), PLAYS, 1, 'no sound'],
  ['a missing player', 0, rampWav(1), 'absent -q', 4, 'not installed'],
])('%s is said, with the radio left as it was', async (_, ptt, recording, player, status, cause) => {
  const radio = Object.assign(await mockRigctld(), { ptt });
  const run = transmitting(folder, recording, player, '--rig', radio.flag);
  expect(await run.ended).toMatchObject({ status, stderr: expect.stringContaining(cause) });
  expect([radio.changes, run.file('played')]).toEqual([[], undefined]);
});
