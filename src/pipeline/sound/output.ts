import { frameBytes, SAMPLE_FORMATS } from '../../audio/samples/pcm.ts';
import type { Context } from '../../core/context.ts';
import { sharedBytes } from '../../core/task.ts';
import { type Output, wholeOutput } from '../operation.ts';
import { pullSlices, SLICE_BYTES } from '../slices.ts';
import { compress } from './compress.ts';
import type { CodecContainer, PcmContainer } from './containers.ts';
import { assertFits, dataBytesFor, type SoundFormat } from './format.ts';
import { pcmSlice } from './pcm-slice.ts';
import type { Sound } from './sound.ts';

/** Output that is made to count its clipping is kept up to this size, and past it is made again. */
const MAX_KEPT_BYTES = 8 * 1024 * 1024;

const totalFrames = (sound: Sound, format: SoundFormat): number => format.leadFrames + sound.frames + format.tailFrames;

function aboutOf(sound: Sound, format: SoundFormat): Pick<Output, 'contentType' | 'extension' | 'durationMs'> {
  const { contentType, extension } = format.container;
  return { contentType, extension, durationMs: (totalFrames(sound, format) * 1000) / format.layout.rate };
}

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

/** Clipping is told in a header, so a sound that may clip is run through before the first byte. */
async function checkedSlices(sound: Sound, format: SoundFormat, context: Context): Promise<Output['body']> {
  if (sound.mayClip && !SAMPLE_FORMATS[format.layout.sample].float) {
    const bytes = dataBytesFor(format, totalFrames(sound, format));
    const kept: Uint8Array[] | undefined = bytes <= MAX_KEPT_BYTES ? [] : undefined;
    if (kept) context.hold(bytes, 'The audio');
    for await (const slice of pcmSlices(sound, format, context)) kept?.push(slice.slice());
    if (kept) return kept;
  }
  return pcmSlices({ ...sound, mayClip: false }, format, context);
}

function pcmOutput(sound: Sound, format: SoundFormat, container: PcmContainer, slices: Output['body']): Output {
  const frames = totalFrames(sound, format);
  const dataBytes = dataBytesFor(format, frames);
  const header = container.header(format.layout, frames);
  const padding = new Uint8Array(dataBytes % container.alignBytes);
  async function* body(): AsyncGenerator<Uint8Array> {
    yield header;
    yield* slices;
    yield padding;
  }
  return { ...aboutOf(sound, format), totalBytes: header.length + dataBytes + padding.length, body: body() };
}

/** A sound as a whole FLAC, MP3 or Opus file, in shared memory. */
export async function compressSound(
  sound: Sound,
  format: SoundFormat,
  { codec }: CodecContainer,
  context: Context,
): Promise<{ file: Uint8Array; waveform?: string }> {
  const { layout, kbps, opus, sounding, leadFrames } = format;
  const frames = totalFrames(sound, format);
  const room = dataBytesFor(format, frames);
  const release = context.hold(room, 'The compressed audio');
  const job = {
    sound,
    codec,
    coding: { layout, frames, kbps, ...opus },
    sounding,
    leadFrames,
    into: sharedBytes(room),
  };
  const made = await context.run(compress, job);
  // Memory that was never written costs nothing.
  release();
  context.hold(made.file.length, 'The compressed audio');
  return made;
}

/** A sound in the format that was asked for, between its silences. */
export async function soundOutput(sound: Sound, format: SoundFormat, context: Context): Promise<Output> {
  assertFits(format, sound.frames, context.limits);
  const { container } = format;
  if (!container.codec) return pcmOutput(sound, format, container, await checkedSlices(sound, format, context));
  const { file, waveform } = await compressSound(sound, format, container, context);
  return wholeOutput(file, { ...aboutOf(sound, format), headers: waveform ? { 'X-Waveform': waveform } : {} });
}
