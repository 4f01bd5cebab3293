import { type RecordingLayout, storedFrameBytes } from '../../audio/files/recording.ts';
import type { Context } from '../../core/context.ts';
import { assertWithin } from '../../core/limits.ts';
import { Problem } from '../../core/problem.ts';
import { sharedBytes } from '../../core/task.ts';

/** The most that one array holds in Node 20. */
const MAX_BYTES = 2 ** 32 - 1;

export const assertDuration = (frames: number, rate: number, context: Context): void =>
  assertWithin(context.limits, 'maxSeconds', frames / rate, 'The recording');

/** Silent shared memory to decode into, if the limits allow it. */
export function roomFor(layout: RecordingLayout, frames: number, context: Context): Uint8Array {
  assertDuration(frames, layout.rate, context);
  const bytes = frames * storedFrameBytes(layout);
  context.hold(bytes, 'The decoded recording');
  if (bytes > MAX_BYTES) {
    throw new Problem(413, 'too-long', `The recording unpacks to ${bytes} bytes, and 4 GiB can be held. Split it.`);
  }
  return layout.sample === 'u8' ? sharedBytes(bytes).fill(128) : sharedBytes(bytes);
}
