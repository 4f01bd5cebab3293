import { countClipped, type PcmLayout, packPcm, SAMPLE_FORMATS } from '../../audio/samples/pcm.ts';
import { BLOCK_SAMPLES } from '../../audio/samples/samples.ts';
import { findTask, task } from '../../core/task.ts';
import type { Warnings } from '../../core/warnings.ts';
import type { Block, Sound, Source } from './sound.ts';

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

export type Reader = Source<unknown, unknown>['run'];

export const readerOf = async (sound: Sound): Promise<Reader> =>
  ((await findTask(sound.source)) as Source<unknown, unknown>).run;

function warnClipped(warnings: Warnings, block: Block<unknown>, layout: PcmLayout, sounding?: number): void {
  // A mono signal clips once in each channel that it goes to.
  const copies = sounding === -1 ? layout.channels : 1;
  const count = copies * ((block.clipped ?? 0) + countClipped(block.samples, SAMPLE_FORMATS[layout.sample]));
  if (count === 0) return;
  const detail = 'Samples past full scale were held at it. Lower the level, or use bits=32f.';
  warnings.add({ code: 'clipped', count, detail });
}

/** Fills `slice.into`, and returns the cursor for the next slice. */
export function fillSlice(read: Reader, slice: PcmSlice, warnings: Warnings): unknown {
  const { sound, layout, into } = slice;
  const sounding = sound.channels === 1 ? slice.sounding : undefined;
  const blockFrames = sound.longReads ? slice.frames : Math.ceil(BLOCK_SAMPLES / layout.channels);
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
    if (sound.mayClip) warnClipped(warnings, block, layout, sounding);
    written += packPcm(block.samples, layout, into.subarray(written), sounding);
    cursor = block.cursor;
    from += frames;
  }
  return cursor;
}

export const pcmSlice = task(import.meta.url, 'pcmSlice', async (slice: PcmSlice, warnings) =>
  fillSlice(await readerOf(slice.sound), slice, warnings),
);
