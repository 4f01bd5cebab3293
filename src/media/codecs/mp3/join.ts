import type { Coding, Segment } from '../encoder.ts';
import { samplesAFrame } from './encoder.ts';
import { framesOf, splice } from './splice.ts';
import { mp3TagFrame } from './tag.ts';

/** Left free at the start for the tag, which can only be written last. */
const LARGEST_FRAME_BYTES = 1441;

export interface Stream extends Segment {
  readonly bytes: Uint8Array;
}

/** `into` must have so many bytes. */
export const joinedBytes = (streams: readonly Stream[]): number =>
  streams.reduce((sum, { bytes }) => sum + bytes.length, LARGEST_FRAME_BYTES);

/**
 * One tagged file from the streams of its segments, which are left as they are. Where two cannot be spliced, `recode`
 * makes the earlier again, longer; it begins with the same bytes, so the seam before it still holds.
 */
export async function joinMp3(
  streams: readonly Stream[],
  coding: Coding,
  recode: (segment: Segment) => Promise<Uint8Array>,
  into: Uint8Array,
): Promise<Uint8Array> {
  let end = LARGEST_FRAME_BYTES;
  let earlier = { index: 0, firstKept: 0, frames: framesOf(new Uint8Array(streams[0].bytes)) };
  const write = (lastKept?: number): void => {
    for (const { data } of earlier.frames.slice(earlier.firstKept, lastKept)) {
      into.set(data, end);
      end += data.length;
    }
  };
  for (let index = 1; index < streams.length; index++) {
    const { from } = streams[earlier.index];
    const offset = (streams[index].from - from) / samplesAFrame(coding);
    const frames = framesOf(new Uint8Array(streams[index].bytes));
    const seam = splice(earlier.frames, frames, offset);
    if (seam === undefined) {
      // Twice as long each time, so that a sound which can never be cut costs no more than twice.
      index = Math.min(streams.length - 1, 2 * index - earlier.index - 1);
      earlier.frames = framesOf(await recode({ from, to: streams[index].to }));
    } else {
      write(offset + seam);
      earlier = { index, firstKept: seam, frames };
    }
  }
  write();
  const tag = mp3TagFrame(into.subarray(LARGEST_FRAME_BYTES, end), coding.frames);
  into.set(tag, LARGEST_FRAME_BYTES - tag.length);
  return into.subarray(LARGEST_FRAME_BYTES - tag.length, end);
}
