import { type PcmLayout, packPcm } from '../../audio/pcm.ts';
import { findTask, task } from '../../core/task.ts';
import type { Sound, Source } from './sound.ts';

/** Floats for this many samples stay in the processor's cache between being made and being packed. */
const BLOCK_SAMPLES = 16384;

export interface PcmSlice {
  readonly sound: Sound;
  readonly layout: PcmLayout;
  readonly sounding: number;
  /** Frames before 0 and past the sound's end are silence. */
  readonly from: number;
  readonly frames: number;
  readonly cursor: unknown;
  /** Shared memory. */
  readonly into: Uint8Array;
}

/** Fills one slice of a response, and returns the cursor for the next. */
export const pcmSlice = task(import.meta.url, 'pcmSlice', async (slice: PcmSlice): Promise<unknown> => {
  const { sound, layout, into } = slice;
  const { run: read } = (await findTask(sound.source)) as Source<unknown, unknown>;
  const sounding = sound.channels === 1 ? slice.sounding : undefined;
  const blockFrames = Math.ceil(BLOCK_SAMPLES / layout.channels);
  const end = slice.from + slice.frames;
  let { cursor } = slice;
  let written = 0;
  for (let from = slice.from; from < end; ) {
    const edge = from < 0 ? 0 : from < sound.frames ? sound.frames : end;
    const frames = Math.min(edge, end, from + blockFrames) - from;
    const silent = from < 0 || from >= sound.frames;
    const block = silent
      ? { samples: new Float32Array(frames * sound.channels), cursor }
      : read({ spec: sound.spec, cursor, from, frames });
    written += packPcm(block.samples, layout, into.subarray(written), sounding);
    cursor = block.cursor;
    from += frames;
  }
  return cursor;
});
