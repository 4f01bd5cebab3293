import { type Limits, NO_LIMITS } from './limits.ts';
import { type Exit, type Program, runOnce } from './program.ts';
import type { Task } from './task.ts';
import { Warnings } from './warnings.ts';

/** What one request may use. The pool backs it, or for a short command the calling thread. */
export interface Context {
  readonly limits: Limits;
  readonly warnings: Warnings;
  /** Aborts when the caller has left. */
  readonly signal: AbortSignal;
  /** How many tasks are worth running side by side. No result may depend on it. */
  readonly width: number;
  /** The task's warnings join this context's, and a Problem that it throws is thrown here. */
  run<Input, Result>(task: Task<Input, Result>, input: Input): Promise<Result>;
  /** It is scheduled, timed and stopped like a task, and its memory is measured. */
  runProgram<Result>(program: Program<Result>): Promise<Exit<Result>>;
  /** Call before spending much memory. Throws when it cannot be had; else it is held until released or the request ends. */
  hold(bytes: number, what: string): () => void;
}

export function inlineContext(
  limits: Partial<Limits> = {},
  signal: AbortSignal = new AbortController().signal,
): Context {
  const warnings = new Warnings();
  return {
    limits: { ...NO_LIMITS, ...limits },
    warnings,
    signal,
    width: 1,
    run: async (task, input) => {
      signal.throwIfAborted();
      return task.run(input, warnings);
    },
    runProgram: (program) => runOnce(program, signal),
    hold: () => () => {},
  };
}
