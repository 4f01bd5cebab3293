// Users' shell commands. Node's pipes are sockets, which cannot be opened as /dev/stdin or /dev/stdout; cat's can.
import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { messageOf } from '../core/problem.ts';

const SHELL = '/bin/sh';

/** Each runs "$1", and exits as it does. */
const SCRIPTS = {
  input: `command -p cat | ${SHELL} -c "$1"`,
  output: `exec 4>&1; exit $({ { ${SHELL} -c "$1" 3>&- 4>&-; echo $? >&3; } | command -p cat >&4; } 3>&1)`,
};

/** `piped` is the end of it that we hold. */
export const spawnShell = (command: string, piped: keyof typeof SCRIPTS, options: SpawnOptions): ChildProcess =>
  process.platform === 'win32'
    ? spawn(command, { ...options, shell: true, detached: false })
    : spawn(SHELL, ['-c', SCRIPTS[piped], 'sh', command], options);

/** How it failed, in words that follow its name. Nothing, if it exited with 0. */
export const failureOf = (child: ChildProcess): Promise<string | undefined> =>
  once(child, 'exit').then(
    ([status, signal]) => (status === 0 ? undefined : `failed with ${signal ?? `exit code ${status}`}`),
    (error: unknown) => `did not start (${messageOf(error)})`,
  );
