import { frameBytes } from '../../audio/samples/pcm.ts';
import { task } from '../../core/task.ts';
import { CHUNK_FRAMES, type Coding, type Encode, floatsOf } from '../../media/codecs/encoder.ts';
import { encodeFlac } from '../../media/codecs/flac/encoder.ts';
import { encodeMp3 } from '../../media/codecs/mp3/encoder.ts';
import { encodeOpus } from '../../media/codecs/ogg/opus-encoder.ts';
import { Waveform } from '../../media/codecs/waveform.ts';
import type { CodecContainer } from './containers.ts';
import { fillSlice, readerOf } from './pcm-slice.ts';
import type { Sound } from './sound.ts';

const ENCODERS: Record<CodecContainer['codec'], Encode> = { flac: encodeFlac, mp3: encodeMp3, opus: encodeOpus };

interface Compression {
  readonly sound: Sound;
  readonly codec: CodecContainer['codec'];
  /** Its frames include the silences. */
  readonly coding: Coding;
  readonly sounding: number;
  readonly leadFrames: number;
  /** Shared memory. */
  readonly into: Uint8Array;
}

/** Makes a whole compressed file. */
export const compress = task(import.meta.url, 'compress', async (job: Compression, warnings) => {
  const { sound, codec, coding, sounding } = job;
  const { layout } = coding;
  const read = await readerOf(sound);
  const waveform = codec === 'opus' ? new Waveform(coding.frames, layout.rate, layout.channels) : undefined;
  function* chunks(): Generator<Uint8Array> {
    const buffer = new Uint8Array(CHUNK_FRAMES * frameBytes(layout));
    let cursor: unknown;
    for (let done = 0; done < coding.frames; done += CHUNK_FRAMES) {
      const frames = Math.min(CHUNK_FRAMES, coding.frames - done);
      const into = buffer.subarray(0, frames * frameBytes(layout));
      cursor = fillSlice(
        read,
        { sound, layout, sounding, from: done - job.leadFrames, frames, cursor, into },
        warnings,
      );
      waveform?.add(floatsOf(into));
      yield into;
    }
  }
  return { file: await ENCODERS[codec](chunks(), coding, job.into), waveform: waveform?.toBase64() };
});
