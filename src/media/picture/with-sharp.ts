import sharp from 'sharp';
import type { Context } from '../../core/context.ts';
import { Gate } from '../../core/gate.ts';

// Requests share no pictures, so libvips' cache would only hold their memory.
sharp.cache(false);

/** sharp runs on libuv's four threads, which the whole process shares. One stays free for files. */
const gate = new Gate(3);

/** Runs a sharp pipeline when it is its turn, and not at all for a caller that has left. */
export const withSharp = <Result>(run: () => Promise<Result>, context: Context): Promise<Result> =>
  gate.pass(run, context.signal);
