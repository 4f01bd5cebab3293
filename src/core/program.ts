// Runs an installed program, such as ffmpeg.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';

const KEPT_MESSAGE_CHARACTERS = 8192;

export interface Program<Result> {
  readonly command: string;
  readonly args: readonly string[];
  /** Feeds it and reads its standard output to the end. A program that was killed is started again, and so is this. */
  talk(child: Pick<ChildProcessWithoutNullStreams, 'stdin' | 'stdout'>): Promise<Result>;
}

export interface Exit<Result> {
  readonly result: Result;
  readonly status: number;
  /** The end of what it wrote to standard error. */
  readonly messages: string;
}

/** Something from outside ended the work, so its input is not to blame. */
export class Killed extends Error {}

/** ffmpeg catches SIGINT and SIGTERM, finishes its output as if it were whole, and exits so. */
const CAUGHT_SIGNAL_STATUS = 255;
const OWN_FAULTS: readonly unknown[] = ['SIGSEGV', 'SIGABRT', 'SIGBUS', 'SIGFPE', 'SIGILL', 'SIGTRAP'];

/** Whether a child was ended from outside. A crash is its own doing. */
export const wasKilled = (status: number | null, signal: NodeJS.Signals | null): boolean =>
  status === null ? !OWN_FAULTS.includes(signal) : status === CAUGHT_SIGNAL_STATUS;

/** One run. A program that is not installed throws an error whose `code` is ENOENT, and a crash has the status -1. */
export async function runOnce<Result>(
  program: Program<Result>,
  stop: AbortSignal,
  onStart?: (pid: number) => void,
): Promise<Exit<Result>> {
  stop.throwIfAborted();
  const child = spawn(program.command, program.args, { signal: stop, killSignal: 'SIGKILL', windowsHide: true });
  const closed = new Promise<[number | null, NodeJS.Signals | null]>((resolve, reject) => {
    child.on('error', reject).once('close', (...end) => resolve(end));
  });
  if (child.pid === undefined) await closed;
  else onStart?.(child.pid);
  let messages = '';
  child.stderr.on('data', (text: Buffer) => {
    messages = (messages + text).slice(-KEPT_MESSAGE_CHARACTERS);
  });
  // It may stop reading early, and its status says why.
  child.stdin.on('error', () => {});
  try {
    const ended = closed.then(([status, signal]) => {
      if (wasKilled(status, signal)) throw new Killed(`${program.command} was killed`);
      return status ?? -1;
    });
    const [result, status] = await Promise.all([program.talk(child), ended]);
    return { result, status, messages };
  } catch (error) {
    stop.throwIfAborted();
    throw error;
  } finally {
    child.kill('SIGKILL');
  }
}
