// What the command says on standard error, and how it exits.
import { CommanderError } from 'commander';
import { codePointName, Problem } from '../core/problem.ts';
import type { Warning } from '../core/warnings.ts';
import { respellLimits } from '../pipeline/limits.ts';
import { FileError } from './files.ts';

export const EXIT = { unusableInput: 1, usage: 2, file: 3, station: 4, bug: 70, closedPipe: 141 } as const;

const EXIT_BY_STATUS: Readonly<Record<number, number>> = { 400: EXIT.usage, 502: EXIT.station };

/** Users' text must not drive the terminal. */
export function say(message: string): void {
  process.stderr.write(`slowcast: ${message.replace(/\p{Cc}/gu, codePointName)}\n`);
}

export function sayWarnings(warnings: readonly Warning[]): void {
  for (const { code, count, first, detail } of warnings) {
    const notes = [code, count > 1 && `${count} times`, first !== undefined && `first at ${first}`].filter(Boolean);
    say(`warning: ${detail} (${notes.join(', ')})`);
  }
}

/** Tells of a failure, and returns the exit code for it. */
export function report(error: unknown): number {
  // Commander has printed its own message, or the help.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.usage;
  if (error instanceof FileError) {
    if ((error.cause as NodeJS.ErrnoException).code === 'EPIPE') return EXIT.closedPipe;
    say(error.message);
    return EXIT.file;
  }
  if (error instanceof Problem) {
    say(respellLimits(error.message, (limit) => `--max-${limit}`));
    for (const { pointer, detail } of error.errors?.slice(3) ?? []) say(`${pointer} ${detail}`);
    return EXIT_BY_STATUS[error.status] ?? EXIT.unusableInput;
  }
  console.error(error);
  return EXIT.bug;
}
