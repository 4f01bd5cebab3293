// For interop tests: other people's programs and public files. A missing one is a failure that names it.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll } from 'vitest';

export function corpus(...parts) {
  if (!process.env.SLOWCAST_CORPUS) throw new Error('Set SLOWCAST_CORPUS to the folder of public test files.');
  const path = resolve(process.env.SLOWCAST_CORPUS, ...parts);
  if (!existsSync(path)) throw new Error(`${path} is missing from SLOWCAST_CORPUS.`);
  return path;
}

/** Runs a program to its end and returns what it printed. */
export function run(program, args, options = {}) {
  const { error, status, stdout, stderr } = spawnSync(program, args, { maxBuffer: 2 ** 30, ...options });
  if (error?.code === 'ENOENT') throw new Error(`${program} is not installed.`);
  if (status !== 0)
    throw new Error(`${program} ${args.join(' ')} failed: ${error ?? ''}${stderr}${stdout}`.slice(0, 4000));
  return stdout as Buffer;
}

/** An empty folder that lasts as long as the test file. Call it at the top level. */
export function useFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'slowcast-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
