import { type Adpcm, adpcmFrames, decodeAdpcm } from '../../audio/files/adpcm.ts';
import { damagedAudio, warnDamaged, warnNotFinite } from '../../audio/files/faults.ts';
import { type Recording, storedFrameBytes } from '../../audio/files/recording.ts';
import { interleave } from '../../audio/samples/interleave.ts';
import { type PcmLayout, packPcm } from '../../audio/samples/pcm.ts';
import { BLOCK_SAMPLES } from '../../audio/samples/samples.ts';
import { STORED_FORMATS, unpackPcm } from '../../audio/samples/unpack.ts';
import { messageOf, Problem } from '../../core/problem.ts';
import { task } from '../../core/task.ts';
import { Warnings } from '../../core/warnings.ts';
import { openFlac } from './flac/decoder.ts';
import { openMp3 } from './mp3/decoder.ts';
import { openOgg } from './ogg/decoder.ts';
import type { Packed } from './packed.ts';
import { openWebm } from './webm/decoder.ts';

const OPENERS = { FLAC: openFlac, MP3: openMp3, Ogg: openOgg, WebM: openWebm } satisfies Record<
  string,
  (bytes: Uint8Array, warnings: Warnings) => Packed | Promise<Packed>
>;

export interface PackedFile {
  readonly format: keyof typeof OPENERS;
  readonly bytes: Uint8Array;
}

/** The codec packages throw plain errors at damaged input. */
async function blamingFile<Result>(format: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof Problem ? error : damagedAudio(format, `its decoder says "${messageOf(error)}"`);
  }
}

/** What a file would unpack to, without unpacking it. It warns of the faults in the file's framing. */
export const surveyFile = task(import.meta.url, 'surveyFile', ({ format, bytes }: PackedFile, warnings) =>
  blamingFile(format, async () => {
    const { layout, lossy, frames } = await OPENERS[format](bytes, warnings);
    return { layout, lossy, frames };
  }),
);

/** Decodes into shared memory of the surveyed size, and returns the frames that came. */
export const unpackFile = task(
  import.meta.url,
  'unpackFile',
  ({ format, bytes, into }: PackedFile & { readonly into: Uint8Array }, warnings) =>
    blamingFile(format, async () => {
      const { layout, frames, decode } = await OPENERS[format](bytes, new Warnings());
      const size = storedFrameBytes(layout);
      let filled = 0;
      for await (const planes of decode(warnings)) {
        const block = interleave(planes).subarray(0, (frames - filled) * layout.channels);
        filled += packPcm(block, layout as PcmLayout, into.subarray(filled * size)) / size;
        if (block.length < planes.length * planes[0].length) {
          warnDamaged(warnings);
          break;
        }
      }
      return filled;
    }),
);

export const unpackAdpcm = task(
  import.meta.url,
  'unpackAdpcm',
  ({ data, adpcm, channels, into }: { data: Uint8Array; adpcm: Adpcm; channels: number; into: Uint8Array }) => {
    const samples = adpcmFrames(adpcm, channels, data.length) * channels;
    decodeAdpcm(data, adpcm, channels, new Int16Array(into.buffer, into.byteOffset, samples));
  },
);

/** Reading silences what is not a number. This finds it beforehand, so that the response can say so. */
export const checkFloats = task(import.meta.url, 'checkFloats', (recording: Recording, warnings) => {
  const width = STORED_FORMATS[recording.sample].bytes;
  const scratch = new (width === 4 ? Float32Array : Float64Array)(BLOCK_SAMPLES);
  const samples = recording.frames * recording.channels;
  for (let at = 0; at < samples; at += scratch.length) {
    warnNotFinite(
      warnings,
      unpackPcm(recording.data.subarray(at * width), recording, scratch.subarray(0, samples - at)),
    );
  }
});
