import { deinterleave } from '../../../audio/samples/interleave.ts';
import { type Encode, floatsOf } from '../encoder.ts';
import { mp3TagFrame } from './tag.ts';

/** Left free at the start for the tag, which can only be written last. */
const LARGEST_FRAME_BYTES = 1441;

export const encodeMp3: Encode = async (chunks, { layout, frames, kbps }, into) => {
  const { createMp3Encoder } = await import('wasm-media-encoders');
  const lame = await createMp3Encoder();
  const { rate, channels } = layout;
  // The package's types list the values that the format's checks have already held these to.
  const settings = { channels, sampleRate: rate, outputSampleRate: rate, bitrate: kbps };
  lame.configure(settings as Parameters<typeof lame.configure>[0]);
  let end = LARGEST_FRAME_BYTES;
  const write = (bytes: Uint8Array): void => {
    into.set(bytes, end);
    end += bytes.length;
  };
  for (const chunk of chunks) write(lame.encode(deinterleave(floatsOf(chunk), channels)));
  write(lame.finalize());
  const tag = mp3TagFrame(into.subarray(LARGEST_FRAME_BYTES, end), frames);
  into.set(tag, LARGEST_FRAME_BYTES - tag.length);
  return into.subarray(LARGEST_FRAME_BYTES - tag.length, end);
};
