// Runs the library's calls on workers of its own. They start with the first call, end when they have been idle for a
// while, and never keep a program running.
import type { Context } from '../core/context.ts';
import { usableCores } from '../core/cores.ts';
import { type Limits, MEGABYTE, NO_LIMITS } from '../core/limits.ts';
import type { Warning } from '../core/warnings.ts';
import { Pool } from '../jobs/pool.ts';
import { type Operation, type Output, perform, type RenderRequest } from '../pipeline/operation.ts';

/** Calls leave shared memory behind, which V8 does not count. After so much, it is collected. */
const GARBAGE_BYTES = 256 * MEGABYTE;

let pool: Pool | undefined;
let heldBytes = 0;

/** Rejects at once, where the pool would first let a short task end. */
function untilAborted<Result>(work: Promise<Result>, signal: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

async function* stoppable({ body }: Output, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  for await (const chunk of body) {
    signal.throwIfAborted();
    yield chunk;
  }
}

export async function performApart(
  target: Operation,
  request: RenderRequest<unknown>,
  limits: Partial<Limits> = {},
  signal: AbortSignal = new AbortController().signal,
): Promise<{ output: Output; warnings: Warning[] }> {
  signal.throwIfAborted();
  pool ??= new Pool({ workers: usableCores(), maxJobSeconds: Infinity });
  if (heldBytes > GARBAGE_BYTES) {
    heldBytes = 0;
    pool.collect();
  }
  heldBytes += request.input.bytes.length;
  const context: Context = {
    ...pool.context({ ...NO_LIMITS, ...limits }, signal),
    hold(bytes) {
      heldBytes += bytes;
      return () => {};
    },
  };
  const output = await untilAborted(perform(target, request, context), signal);
  return { output: { ...output, body: stoppable(output, signal) }, warnings: context.warnings.list() };
}
