import { frameBytes, SAMPLE_FORMATS } from '../../audio/samples/pcm.ts';
import type { Context } from '../../core/context.ts';
import { type Output, wholeOutput } from '../operation.ts';
import { SLICE_BYTES, Slices, type Slicing } from '../slices.ts';
import type { Compressed } from './compress.ts';
import type { CodecContainer, PcmContainer } from './containers.ts';
import { assertFits, type SoundFormat } from './format.ts';
import { pcmSlices } from './pcm-slice.ts';
import type { Sound } from './sound.ts';

const totalFrames = (sound: Sound, format: SoundFormat): number => format.leadFrames + sound.frames + format.tailFrames;

function aboutOf(sound: Sound, format: SoundFormat): Pick<Output, 'contentType' | 'extension' | 'durationMs'> {
  const { contentType, extension } = format.container;
  return { contentType, extension, durationMs: (totalFrames(sound, format) * 1000) / format.layout.rate };
}

async function slicesOf(sound: Sound, format: SoundFormat, context: Context): Promise<Slices> {
  const { layout, sounding, leadFrames } = format;
  const size = frameBytes(layout);
  const sliceFrames = Math.floor(SLICE_BYTES / size);
  const filling =
    (mayClip: boolean): Slicing['fill'] =>
    (first, cursor, into) => {
      const pcm = { sound: { ...sound, mayClip }, layout, sounding, leadFrames };
      return context.run(pcmSlices, { pcm, position: { frame: first * sliceFrames, cursor }, into });
    };
  const totalBytes = totalFrames(sound, format) * size;
  const slicing = { totalBytes, sliceBytes: sliceFrames * size, seekable: Boolean(sound.seekable) };
  const slices = new Slices({ ...slicing, fill: filling(false) }, context);
  // Clipping is told in a header.
  if (sound.mayClip && !SAMPLE_FORMATS[layout.sample].float) await slices.rehearse(filling(true));
  return slices;
}

async function pcmOutput(
  sound: Sound,
  format: SoundFormat,
  container: PcmContainer,
  context: Context,
): Promise<Output> {
  const frames = totalFrames(sound, format);
  const dataBytes = frames * frameBytes(format.layout);
  const header = container.header(format.layout, frames);
  const padding = new Uint8Array(dataBytes % container.alignBytes);
  const slices = await slicesOf(sound, format, context);
  async function* body(): AsyncGenerator<Uint8Array> {
    yield header;
    yield* slices;
    yield padding;
  }
  return { ...aboutOf(sound, format), totalBytes: header.length + dataBytes + padding.length, body: body() };
}

/** A sound as a whole FLAC, MP3 or Opus file. */
export async function compressSound(
  sound: Sound,
  format: SoundFormat,
  { codec, lossy }: CodecContainer,
  context: Context,
): Promise<Compressed> {
  const { layout, kbps, opus, sounding, leadFrames } = format;
  const coding = { layout, frames: totalFrames(sound, format), kbps, ...opus };
  const { compress } = await import('./compress.ts');
  return compress({ pcm: { sound, layout, sounding, leadFrames, lossy }, codec, coding }, context);
}

/** A sound in the format that was asked for, between its silences. */
export async function soundOutput(sound: Sound, format: SoundFormat, context: Context): Promise<Output> {
  assertFits(format, sound.frames, context.limits);
  const { container } = format;
  if (!container.codec) return pcmOutput(sound, format, container, context);
  const { pieces, waveform } = await compressSound(sound, format, container, context);
  return wholeOutput(pieces, { ...aboutOf(sound, format), headers: waveform ? { 'X-Waveform': waveform } : {} });
}
