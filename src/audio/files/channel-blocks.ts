// For receivers, which go through a recording one channel at a time.
import { type Recording, readFrames } from './recording.ts';

const READ_FRAMES = 2 ** 14;

export function* blocksOf(recording: Recording, channel: number): Generator<Float32Array> {
  for (let from = 0; from < recording.frames; from += READ_FRAMES) {
    yield readFrames(recording, from, Math.min(READ_FRAMES, recording.frames - from), channel);
  }
}

function areAlike(recording: Recording, a: number, b: number): boolean {
  const others = blocksOf(recording, b);
  for (const block of blocksOf(recording, a)) {
    if (!Buffer.from(block.buffer).equals(Buffer.from(others.next().value.buffer))) return false;
  }
  return true;
}

/** The channels that are no copy of an earlier one. */
export function distinctChannels(recording: Recording): number[] {
  const distinct: number[] = [];
  for (let channel = 0; channel < recording.channels; channel++) {
    if (!distinct.some((earlier) => areAlike(recording, earlier, channel))) distinct.push(channel);
  }
  return distinct;
}
