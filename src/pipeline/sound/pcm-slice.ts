import { countClipped, frameBytes, type PcmLayout, packPcm, SAMPLE_FORMATS } from '../../audio/samples/pcm.ts';
import { BLOCK_SAMPLES } from '../../audio/samples/samples.ts';
import { findTask, task } from '../../core/task.ts';
import type { Warnings } from '../../core/warnings.ts';
import type { Block, Sound, Source } from './sound.ts';

/** A sound as the samples of a file. */
export interface Pcm {
  readonly sound: Sound;
  readonly layout: PcmLayout;
  readonly sounding: number;
  /** The silence before the sound. After it there is silence too. */
  readonly leadFrames: number;
  /** Its floats go to a codec that players decode to integers, so they clip although they are floats. */
  readonly lossy?: boolean;
}

/** Where a read begins, counted from the start of the file. */
export interface Position {
  readonly frame: number;
  readonly cursor?: unknown;
}

/** Reads a sound's frames in order. */
export class PcmReader {
  position: Position;
  readonly #pcm: Pcm;
  readonly #read: Source<unknown, unknown>['run'];

  private constructor(pcm: Pcm, position: Position, read: Source<unknown, unknown>['run']) {
    this.#pcm = pcm;
    this.position = position;
    this.#read = read;
  }

  static async open(pcm: Pcm, position: Position): Promise<PcmReader> {
    const { run } = (await findTask(pcm.sound.source)) as Source<unknown, unknown>;
    // On the calling thread, nothing else keeps a source from changing a cursor that will be used again.
    return new PcmReader(pcm, structuredClone(position), run);
  }

  /** Fills `into`, which holds whole frames. With `warnings`, clipping is counted. */
  fill(into: Uint8Array, warnings?: Warnings): void {
    const { sound, layout } = this.#pcm;
    const sounding = sound.channels === 1 ? this.#pcm.sounding : undefined;
    const frames = into.length / frameBytes(layout);
    let written = 0;
    for (const block of this.#blocks(frames, sound.longReads ? frames : Math.ceil(BLOCK_SAMPLES / layout.channels))) {
      if (warnings && sound.mayClip) this.#warnClipped(warnings, block, sounding);
      written += packPcm(block.samples, layout, into.subarray(written), sounding);
    }
  }

  /** A sound that is not seekable is made, and dropped. */
  seek(frame: number): void {
    if (this.#pcm.sound.seekable) this.position = { frame };
    else for (const _ of this.#blocks(frame - this.position.frame, BLOCK_SAMPLES));
  }

  *#blocks(count: number, blockFrames: number): Generator<Block<unknown>> {
    const { sound, leadFrames } = this.#pcm;
    const end = this.position.frame - leadFrames + count;
    for (let from = end - count; from < end; ) {
      const { cursor } = this.position;
      const edge = from < 0 ? 0 : from < sound.frames ? sound.frames : end;
      const frames = Math.min(edge, end, from + blockFrames) - from;
      const silent = from < 0 || from >= sound.frames;
      const block = silent
        ? { samples: new Float32Array(frames * sound.channels), cursor }
        : this.#read({ spec: sound.spec, cursor, from, frames });
      from += frames;
      this.position = { frame: from + leadFrames, cursor: block.cursor };
      yield block;
    }
  }

  #warnClipped(warnings: Warnings, block: Block<unknown>, sounding?: number): void {
    const { layout, lossy } = this.#pcm;
    // A mono signal clips once in each channel that it goes to.
    const copies = sounding === -1 ? layout.channels : 1;
    const outside = countClipped(block.samples, SAMPLE_FORMATS[lossy ? 's16' : layout.sample]);
    const count = copies * ((block.clipped ?? 0) + outside);
    if (count === 0) return;
    const detail = lossy
      ? 'Samples are past full scale, where players will clip them. Lower the level.'
      : 'Samples past full scale were held at it. Lower the level, or use bits=32f.';
    warnings.add({ code: 'clipped', count, detail });
  }
}

interface SliceOrder {
  readonly pcm: Pcm;
  readonly position: Position;
  /** Shared memory, to be filled one after another. */
  readonly into: readonly Uint8Array[];
}

/** Gives the cursor after each slice. */
export const pcmSlices = task(import.meta.url, 'pcmSlices', async ({ pcm, position, into }: SliceOrder, warnings) => {
  const reader = await PcmReader.open(pcm, position);
  return into.map((slice): unknown => {
    reader.fill(slice, warnings);
    return structuredClone(reader.position.cursor);
  });
});

export const seekSound = task(
  import.meta.url,
  'seekSound',
  async ({ pcm, position, frame }: { pcm: Pcm; position: Position; frame: number }): Promise<Position> => {
    const reader = await PcmReader.open(pcm, position);
    reader.seek(frame);
    return reader.position;
  },
);
