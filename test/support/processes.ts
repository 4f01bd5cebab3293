// The built command, run as a user runs it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { buffer, text } from 'node:stream/consumers';

export const COMMAND = resolve('dist/cli/main.js');

const { scripts } = JSON.parse(readFileSync('package.json', 'utf8'));

/** With the flags that `npm start` gives Node. */
const SERVE = [process.execPath, ...scripts.start.match(/--\S+/g), COMMAND, 'serve'];

/** Runs a program to its end without blocking this process, whose servers it may be calling. */
export async function execute(program, args, { input = '', ...options } = {}) {
  const child = spawn(program, args, options);
  child.stdin.on('error', () => {}).end(input);
  const [stdout, stderr, [status]] = await Promise.all([
    buffer(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { stdout, stderr, status };
}

export const slowcast = (args, options?) => execute(process.execPath, [COMMAND, ...args], options);

/** Starts a server process on a free loopback port, unless `env` says otherwise, and waits until it listens. */
export async function spawnService({ command = SERVE, env = {}, cwd = undefined } = {}) {
  const environment = { ...process.env, HOST: '127.0.0.1', PORT: '0', LOG_LEVEL: 'info', ...env };
  const child = spawn(command[0], command.slice(1), { cwd, env: environment, stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'exit').then(([code]) => code);
  const log = [];
  const url = await new Promise<string>((listening, fail) => {
    createInterface(child.stdout).on('line', (line) => {
      log.push(line);
      const address = /listening at (http:[^"]+)/.exec(line)?.[1];
      if (address) listening(address);
    });
    exited.then((code) => fail(new Error(`The service exited with ${code} before it listened.`)));
  });
  const stop = () => {
    child.kill('SIGTERM');
    return exited;
  };
  return { child, url, log, stop };
}
