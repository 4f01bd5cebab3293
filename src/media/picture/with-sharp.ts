import sharp from 'sharp';
import type { Context } from '../../core/context.ts';
import { Gate } from '../../core/gate.ts';

/** For a process that is ours alone: these settings are global. */
export function tuneSharp(): void {
  // Requests share no pictures, so the cache would only hold their memory.
  sharp.cache(false);
  // Frames are small, and requests already run side by side. The default varies with the allocator.
  sharp.concurrency(1);
}

/** sharp runs on libuv's four threads, which the whole process shares. One stays free for files. */
const gate = new Gate(3);

/** Runs a sharp pipeline when it is its turn, and not at all for a caller that has left. */
export const withSharp = <Result>(run: () => Promise<Result>, context: Context): Promise<Result> =>
  gate.pass(run, context.signal);
