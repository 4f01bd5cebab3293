import { type Fault, Problem } from '../core/problem.ts';
import { findTask, type TaskId } from '../core/task.ts';
import { type Warning, Warnings } from '../core/warnings.ts';

export interface Order {
  readonly task: TaskId;
  readonly input: unknown;
}

/** Failures travel as data: a thrown error loses its class, and could not be told from the death of the thread. */
export type Outcome =
  | { readonly result: unknown; readonly warnings: readonly Warning[] }
  | { readonly problem: readonly [status: number, code: string, detail: string, errors?: readonly Fault[]] }
  | { readonly bug: unknown };

// Decoders built by Emscripten print their complaints, which would break up the JSON log. They throw them too.
console.log = console.warn = console.error = () => {};

export default async function work({ task, input }: Order): Promise<Outcome> {
  const warnings = new Warnings();
  try {
    const result = await (await findTask(task)).run(input, warnings);
    return { result, warnings: warnings.list() };
  } catch (error) {
    return error instanceof Problem
      ? { problem: [error.status, error.code, error.message, error.errors] }
      : { bug: error };
  }
}
