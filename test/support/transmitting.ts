import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { vi } from 'vitest';
import { wavHeader } from '../../src/audio/files/wav-header.ts';
import { COMMAND } from './processes.ts';

/** Players that leave files for a test to read. */
export const PLAYS = 'cat /dev/stdin > played';
export const HANGS = `trap '' TERM; sleep 400 & ${PLAYS}; echo $PPID > shell; wait`;

export function rampWav(seconds) {
  const samples = Int16Array.from({ length: seconds * 8000 }, (_, index) => index % 1000);
  const header = wavHeader({ rate: 8000, channels: 1, sample: 's16', bigEndian: false }, samples.length);
  return Buffer.concat([header, Buffer.from(samples.buffer)]);
}

export const until = (isSo) => vi.waitUntil(isSo, { timeout: 30_000, interval: 20 });

/** Starts `slowcast transmit -` in a new folder and a process group of its own. */
export function transmitting(parent, recording, player, ...flags) {
  const cwd = mkdtempSync(join(parent, 'run-'));
  const child = spawn(process.execPath, [COMMAND, 'transmit', '-', '--player', player, ...flags], {
    cwd,
    detached: true,
  });
  child.stdin.on('error', () => {}).end(recording);
  const file = (name) => (existsSync(join(cwd, name)) ? readFileSync(join(cwd, name)) : undefined);
  const number = (name) => Number(file(name) ?? 0);
  const ended = Promise.all([text(child.stdout), text(child.stderr), once(child, 'exit')]);
  return {
    pid: child.pid,
    file,
    number,
    /** For the player HANGS. */
    onAir: () => until(() => number('shell')),
    /** The player shares the command's output, so this waits until it too is gone. */
    ended: ended.then(([stdout, stderr, [status]]) => ({ stdout, stderr, status })),
  };
}
