import { copyBytes } from './bytes.ts';
import type { Warnings } from './warnings.ts';

/** Plain data that names a task to another thread. */
export interface TaskId {
  readonly module: string;
  readonly name: string;
  readonly native?: boolean;
}

/** A pure function from plain data to plain data, so that any thread can run it, and run it again. */
export interface Task<Input, Result> {
  readonly id: TaskId;
  readonly run: (input: Input, warnings: Warnings) => Result | Promise<Result>;
}

/** Declare as `export const name = task(import.meta.url, 'name', run)`: a worker finds it by importing that export. */
export const task = <Input, Result>(
  module: string,
  name: string,
  run: Task<Input, Result>['run'],
): Task<Input, Result> => ({ id: { module, name }, run });

/**
 * A task that calls native code, which nothing but a kill can stop. It runs in a child process whose memory is
 * measured. Its arrays are copied both ways, so it cannot write into its input.
 */
export const nativeTask: typeof task = (module, name, run) => ({ id: { module, name, native: true }, run });

/** Node 20 cannot read the sources, so a built worker runs the built file in place of one. */
const loadable = (module: string): string =>
  import.meta.url.endsWith('.js') ? module.replace(/^(.*)\/src\/(.*)\.ts$/, '$1/dist/$2.js') : module;

const loaded = new Map<string, Record<string, unknown>>();

export async function findTask<Input, Result>({ module, name }: TaskId): Promise<Task<Input, Result>> {
  const exports: Record<string, unknown> = loaded.get(module) ?? (await import(loadable(module)));
  loaded.set(module, exports);
  if (!exports[name]) throw new Error(`${module} exports no task named ${name}`);
  return exports[name] as Task<Input, Result>;
}

/** Memory that crosses threads without a copy. */
export const sharedBytes = (length: number): Uint8Array => new Uint8Array(new SharedArrayBuffer(length));

/**
 * The same, for what each of many listeners holds for minutes. V8 maps a growable buffer's pages itself and gives them
 * back, where malloc would keep them. Loops in JavaScript read it more slowly.
 */
export const mappedBytes = (length: number): Uint8Array =>
  new Uint8Array(new SharedArrayBuffer(length, { maxByteLength: length }), 0, length);

/** The same bytes in shared memory. Copies only when they are not there yet. */
export function share(bytes: Uint8Array): Uint8Array {
  if (bytes.buffer instanceof SharedArrayBuffer) return bytes;
  const copy = sharedBytes(bytes.length);
  copyBytes(bytes, copy);
  return copy;
}
