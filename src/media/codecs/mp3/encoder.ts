import type { WasmMediaEncoder } from 'wasm-media-encoders';
import { deinterleave } from '../../../audio/samples/interleave.ts';
import { type Coding, type Encoder, floatsOf } from '../encoder.ts';
import { mp3Bitrates } from './frames.ts';
import { SEAM } from './splice.ts';

/** At 44.1 kHz, frames are padded in a pattern that repeats after 49. */
const MP3_FRAMES_A_SEGMENT = 4 * 49;
/** LAME has written a frame, as it would in the middle of a stream, once it has seen so many more. */
const LOOK_AHEAD = 4;
const READ_FRAMES = 32768;

/** The package refuses two that the format has. */
export const lameBitrates = (rate: number): number[] => mp3Bitrates(rate).filter((kbps) => kbps !== 56 && kbps !== 144);

export const samplesAFrame = ({ layout }: Coding): number => (layout.rate >= 32000 ? 1152 : 576);

let ofThisThread: Promise<WasmMediaEncoder<'audio/mpeg'>> | undefined;

/** Each segment is a stream of its own, which runs on into the next so that the two can be spliced. */
export const MP3_ENCODER: Encoder = {
  segmentFrames: (coding) => MP3_FRAMES_A_SEGMENT * samplesAFrame(coding),
  runInFrames: 0,

  async encode(read, { from, to }, coding) {
    ofThisThread ??= import('wasm-media-encoders').then(({ createMp3Encoder }) => createMp3Encoder());
    const lame = await ofThisThread;
    const { rate, channels } = coding.layout;
    // The package's types list the values that the format's checks have already held these to.
    const settings = { channels, sampleRate: rate, outputSampleRate: rate, bitrate: coding.kbps };
    lame.configure(settings as Parameters<typeof lame.configure>[0]);
    const end = Math.min(coding.frames, to + (SEAM.last + LOOK_AHEAD) * samplesAFrame(coding));
    const pieces: Uint8Array[] = [];
    for (let at = from; at < end; at += READ_FRAMES)
      pieces.push(lame.encode(deinterleave(floatsOf(read(Math.min(READ_FRAMES, end - at))), channels)).slice());
    return Buffer.concat([...pieces, lame.finalize()]);
  },
};
