// The program that takes a WAV to the sound card.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, Problem, quote } from '../core/problem.ts';

const SHELL = '/bin/sh';
const DEFAULT_PLAYERS = ['aplay -q', 'paplay', 'play -q -'];
const GRACE_MS = 500;
const POLL_MS = 20;

export const playerFailed = (detail: string): Problem => new Problem(502, 'player-failed', detail);

/** The shell's words and operators. */
const TOKENS = /(?:[^\s|&;()<>'"`\\]|\\.|'[^']*'|"(?:[^"\\]|\\.)*")+|[<>][&|]|\S|\n/gs;

/** The programs of the pipeline that a shell command begins with, as far as they can be told without running it. */
function programsOf(command: string): string[] {
  if (/\|\||[()`]|\bPATH=/.test(command)) return [];
  const programs: string[] = [];
  let named = false;
  for (const [token] of command.matchAll(TOKENS)) {
    if (/^[;&\n#]/.test(token) || (!named && /^(\d+$|[<>])/.test(token))) break;
    if (token === '|') named = false;
    else if (!named && !/^(\w+=|exec$)/.test(token)) {
      programs.push(token);
      named = true;
    }
  }
  return programs;
}

/** The shell finds it, as it will when it runs it. */
function isInstalled(word: string): boolean {
  const script = `set -- ${word}; case $1 in */*) test -f "$1" && test -x "$1";; *) command -v "$1";; esac`;
  return spawnSync(SHELL, ['-c', script], { stdio: 'ignore' }).status === 0;
}

/** The shell command to play with. One that cannot run is refused here, before a radio is keyed for it. */
export function choosePlayer(command: string | undefined): string {
  const { error, status, stderr } = spawnSync(SHELL, ['-n', '-c', command ?? ':'], { encoding: 'utf8' });
  if (error) throw playerFailed(`A player needs ${SHELL} (${messageOf(error)}). On Windows, use WSL.`);
  if (status !== 0) throw playerFailed(`--player is not a shell command (${stderr.trim()}). Check its quotes.`);
  if (command === undefined) {
    const installed = DEFAULT_PLAYERS.find((player) => programsOf(player).every(isInstalled));
    if (installed) return installed;
    throw playerFailed("No player is installed. Install aplay, paplay or SoX's play, or name one with --player.");
  }
  const missing = programsOf(command).find((word) => !isInstalled(word));
  if (missing === undefined) return command;
  throw playerFailed(`The player ${quote(missing)} is not installed, or cannot be run. Install it, or mend --player.`);
}

export interface Player {
  /** Of its process group. */
  readonly pid: number | undefined;
  /** Rejects if it fails. */
  readonly ended: Promise<void>;
}

export function startPlayer(command: string, wav: readonly Uint8Array[], outputs: readonly [number, number]): Player {
  // Node's pipes are sockets, which cannot be opened as /dev/stdin. The one after cat can.
  const child = spawn(SHELL, ['-c', `command -p cat | ${SHELL} -c "$1"`, 'sh', command], {
    detached: true,
    stdio: ['pipe', ...outputs],
  });
  // It may stop reading early, and its status says why.
  if (child.stdin) Readable.from(wav).pipe(child.stdin.on('error', () => {}));
  const fail = (cause: string): never => {
    throw playerFailed(`The player ${quote(command)} ${cause}. Try it by itself, or name another with --player.`);
  };
  const ended = once(child, 'exit').then(
    ([status, signal]) => (status === 0 ? undefined : fail(`failed with ${signal ?? `exit code ${status}`}`)),
    (error: unknown) => fail(`did not start (${messageOf(error)})`),
  );
  return { pid: child.pid, ended };
}

/** Ends the shell and all that it started, by force if they do not go when asked. */
export async function endPlayer(pid: number | undefined): Promise<void> {
  if (pid === undefined) return;
  try {
    process.kill(-pid, 'SIGTERM');
    for (let waitedMs = 0; waitedMs < GRACE_MS; waitedMs += POLL_MS) {
      await sleep(POLL_MS);
      process.kill(-pid, 0);
    }
    process.kill(-pid, 'SIGKILL');
  } catch {
    // None of them is left.
  }
}
