import { frameBytes } from '../../audio/pcm.ts';
import type { Context } from '../../core/context.ts';
import type { Output } from '../operation.ts';
import { pullSlices, SLICE_BYTES } from '../slices.ts';
import { assertFits, type SoundFormat } from './format.ts';
import { pcmSlice } from './pcm-slice.ts';
import type { Sound } from './sound.ts';

function pcmSlices(
  sound: Sound,
  { layout, sounding, leadFrames, tailFrames }: SoundFormat,
  context: Context,
): AsyncIterable<Uint8Array> {
  const end = sound.frames + tailFrames;
  const sliceFrames = Math.floor(SLICE_BYTES / frameBytes(layout));
  return pullSlices({ from: -leadFrames, cursor: undefined as unknown }, async ({ from, cursor }, into) => {
    const frames = Math.min(sliceFrames, end - from);
    const next = {
      from: from + frames,
      cursor: await context.run(pcmSlice, { sound, layout, sounding, from, frames, cursor, into }),
    };
    return { length: frames * frameBytes(layout), next: next.from < end ? next : undefined };
  });
}

/** A sound in the format that was asked for, between its silences. */
export async function soundOutput(sound: Sound, format: SoundFormat, context: Context): Promise<Output> {
  assertFits(format, sound.frames, context.limits);
  const { container, layout } = format;
  const frames = format.leadFrames + sound.frames + format.tailFrames;
  const dataBytes = frames * frameBytes(layout);
  const header = container.header(layout, frames);
  const padding = new Uint8Array(dataBytes % container.alignBytes);
  async function* body(): AsyncGenerator<Uint8Array> {
    yield header;
    yield* pcmSlices(sound, format, context);
    yield padding;
  }
  return {
    contentType: container.contentType,
    extension: container.extension,
    durationMs: (frames * 1000) / layout.rate,
    totalBytes: header.length + dataBytes + padding.length,
    body: body(),
  };
}
