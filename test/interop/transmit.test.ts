// `slowcast transmit` against Hamlib's dummy radio.
import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { askFrequencyHz } from '../../src/station/rig.ts';
import { dummyRadio as startRadio } from '../support/dummy-radio.ts';
import { run as runProgram, useFolder } from '../support/outside.ts';
import { HANGS, PLAYS, rampWav, transmitting, until } from '../support/transmitting.ts';

const folder = useFolder();
runProgram('rigctld', ['--version']);

/** One column of `ps`. It is empty for a process that is gone. */
const ps = (column, pid) => String(spawnSync('ps', ['-o', `${column}=`, '-p', String(pid)]).stdout).trim();

async function dummyRadio(onTestFinished, flags?) {
  const radio = await startRadio(onTestFinished, flags);
  const send = (seconds, player, ...more) =>
    transmitting(folder, rampWav(seconds), player, '--rig', radio.flag, ...more);
  return { ...radio, send };
}

describe.concurrent('transmit', () => {
  test.for([[[]], [['--vfo']]])('keys around the sound, with the flags %j', async ([flags], { onTestFinished }) => {
    const radio = await dummyRadio(onTestFinished, ['-P', 'RIG', ...flags]);
    const run = radio.send(1, `${PLAYS}; bash -c "${radio.question}"`);
    expect(await run.ended).toEqual({ status: 0, stdout: '1\n', stderr: '' });
    expect(run.file('played').equals(rampWav(1))).toBe(true);
    expect([await radio.ptt(), await askFrequencyHz(radio.address)]).toEqual(['0', 145_000_000]);
  });

  const guardOf = (run) => Number(ps('ppid', run.number('shell')));
  test.for([
    ['SIGTERM', 'the command', (run) => run.pid, 143],
    ['SIGHUP', 'its group', (run) => -run.pid, 129],
    ['SIGKILL', 'the command', (run) => run.pid, null],
    ['SIGKILL', 'its group', (run) => -run.pid, null],
    ['SIGTERM', 'the guard', guardOf, 143],
    ['SIGKILL', 'the guard', guardOf, 4],
  ])('unkeys and ends the player on %s to %s', async ([signal, , target, status], { onTestFinished }) => {
    const radio = await dummyRadio(onTestFinished);
    const run = radio.send(100, HANGS);
    await run.onAir();
    expect(await radio.ptt()).toBe('1');
    process.kill(target(run), signal);
    expect((await run.ended).status).toBe(status);
    expect(await radio.ptt()).toBe('0');
  });

  test('stops a player that runs over, even while the command is suspended', async ({ onTestFinished }) => {
    const radio = await dummyRadio(onTestFinished);
    const run = radio.send(1, HANGS);
    await run.onAir();
    process.kill(run.pid, 'SIGSTOP');
    try {
      await until(async () => (await radio.ptt()) === '0');
    } finally {
      process.kill(run.pid, 'SIGCONT');
    }
    expect(await run.ended).toMatchObject({ status: 4, stderr: expect.stringContaining('5 s past') });
  });

  test('says so when it cannot unkey, and goes on trying after it has exited', async ({ onTestFinished }) => {
    const radio = await dummyRadio(onTestFinished);
    const run = radio.send(100, HANGS);
    await run.onAir();
    const guard = guardOf(run);
    radio.daemon.kill('SIGSTOP');
    process.kill(run.pid, 'SIGTERM');
    expect(await run.ended).toMatchObject({ status: 4, stderr: expect.stringContaining('MAY STILL BE KEYED') });
    expect(ps('stat', guard)).toMatch(/^[RS]/);
    radio.daemon.kill('SIGCONT');
    await until(() => /^(Z|$)/.test(ps('stat', guard)));
    expect(await radio.ptt()).toBe('0');
  });

  test('plays nothing through a rigctld that has no PTT', async ({ onTestFinished }) => {
    const run = (await dummyRadio(onTestFinished, [])).send(1, PLAYS);
    expect(await run.ended).toMatchObject({ status: 4, stderr: expect.stringContaining('-P RIG') });
    expect(run.file('played')).toBeUndefined();
  });

  test('plays without a radio, through SoX', async () => {
    const run = transmitting(folder, rampWav(0.5), 'sox -t wav - -t raw played');
    expect((await run.ended).status).toBe(0);
    expect(run.file('played').equals(rampWav(0.5).subarray(44))).toBe(true);
  });
});
