// What a worker does with an order, be it a thread or a process.
import { isOutOfMemory, outOfMemory } from '../core/limits.ts';
import { type Fault, Problem } from '../core/problem.ts';
import { findTask, type TaskId } from '../core/task.ts';
import { type Warning, Warnings } from '../core/warnings.ts';

/** Without an input, it only loads the task. */
export interface Order {
  readonly task: TaskId;
  readonly input?: unknown;
}

/** Failures travel as data: a thrown error loses its class, and could not be told from the death of the worker. */
export type Outcome =
  | { readonly result: unknown; readonly warnings: readonly Warning[] }
  | { readonly problem: readonly [status: number, code: string, detail: string, errors?: readonly Fault[]] }
  | { readonly bug: unknown };

// Decoders built by Emscripten print their complaints, which would break up the JSON log. They throw them too.
console.log = console.warn = console.error = () => {};

export async function execute(order: Order): Promise<Outcome> {
  const warnings = new Warnings();
  try {
    const { run } = await findTask(order.task);
    const result = 'input' in order ? await run(order.input, warnings) : undefined;
    return { result, warnings: warnings.list() };
  } catch (thrown) {
    const error = isOutOfMemory(thrown) ? outOfMemory() : thrown;
    return error instanceof Problem
      ? { problem: [error.status, error.code, error.message, error.errors] }
      : { bug: error };
  }
}
