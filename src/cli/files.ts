// The command's files and pipes. "-" is standard input or output.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { open, realpath, rename, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { messageOf, Problem, quote } from '../core/problem.ts';
import { share } from '../core/task.ts';
import type { Upload } from '../pipeline/attachments.ts';

export const PIPE = '-';

type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** A file could not be read or written. */
export class FileError extends Error {
  constructor(verb: string, path: string, cause: unknown) {
    // Node's message repeats the call and the path after a comma.
    super(`Cannot ${verb} ${JSON.stringify(path)}: ${messageOf(cause).replace(/^\w+: ([^,]+),.*/s, '$1')}.`, { cause });
  }
}

export const usage = (detail: string): Problem => new Problem(400, 'usage', detail);

export function readPath(path: string): Uint8Array {
  try {
    return share(readFileSync(path));
  } catch (error) {
    throw new FileError('read', path, error);
  }
}

export function standardInput(): Readable {
  if (process.stdin.isTTY) throw usage('Standard input is a terminal. Name a file, or pipe one in.');
  return process.stdin;
}

export const readPipe = async (chunks: AsyncIterable<Buffer>): Promise<Upload> => ({
  bytes: share(await buffer(chunks)),
});

export async function readInput(path: string): Promise<Upload> {
  return path === PIPE ? readPipe(standardInput()) : { bytes: readPath(path), fileName: basename(path) };
}

/** Finds the files that a document refers to, beside it or else in the working folder. */
export const filesBeside =
  (documentPath: string) =>
  (src: string): Uint8Array | undefined => {
    const path = [resolve(dirname(documentPath), src), resolve(src)].find((candidate) => existsSync(candidate));
    return path === undefined ? undefined : readPath(path);
  };

async function writePipe(chunks: Chunks): Promise<void> {
  for await (const chunk of chunks) {
    await new Promise<void>((done, fail) =>
      process.stdout.write(chunk, (error) => (error ? fail(new FileError('write', PIPE, error)) : done())),
    );
  }
}

async function writeInPlace(path: string, flags: string, mode: number | undefined, chunks: Chunks): Promise<void> {
  const file = await open(path, flags, mode);
  try {
    for await (const chunk of chunks) await file.writeFile(chunk);
  } finally {
    await file.close();
  }
}

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Writes beside the target and renames, so that the target is always either as it was or whole. */
async function replaceFile(target: string, mode: number | undefined, chunks: Chunks): Promise<void> {
  const draft = join(dirname(target), `.slowcast-${process.pid}.part`);
  const discard = (): void => rmSync(draft, { force: true });
  const stop = (signal: NodeJS.Signals): void => {
    discard();
    process.kill(process.pid, signal);
  };
  for (const signal of STOP_SIGNALS) process.once(signal, stop);
  try {
    await writeInPlace(draft, 'wx', mode, chunks);
    await rename(draft, target);
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    discard();
  }
}

export async function writeOutput(path: string, chunks: Chunks): Promise<void> {
  if (path === PIPE) return writePipe(chunks);
  try {
    const existing = await stat(path).catch(() => undefined);
    // A device or a named pipe must not be replaced, and a link must go on pointing at the result.
    if (existing && !existing.isFile()) await writeInPlace(path, 'w', undefined, chunks);
    else await replaceFile(existing ? await realpath(path) : path, existing?.mode, chunks);
  } catch (error) {
    throw (error as NodeJS.ErrnoException).syscall ? new FileError('write', path, error) : error;
  }
}

/** Called before the work, so that a mistyped output costs no time and no input. */
export async function assertWritable(path: string, inputPaths: readonly string[]): Promise<void> {
  if (path === PIPE) return;
  await stat(dirname(path)).catch((error) => Promise.reject(new FileError('write', path, error)));
  const [output, ...inputs] = await Promise.all([path, ...inputPaths].map((name) => stat(name).catch(() => undefined)));
  if (output?.isFile() && inputs.some((input) => input?.dev === output.dev && input.ino === output.ino)) {
    throw usage(`${quote(path)} is both the input and the output. Name another output.`);
  }
}
