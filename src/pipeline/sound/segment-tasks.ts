// Codes one segment of a sound, and joins those of an MP3.
import { frameBytes } from '../../audio/samples/pcm.ts';
import { share, sharedBytes, task } from '../../core/task.ts';
import type { Warnings } from '../../core/warnings.ts';
import { type Coding, type Encoder, floatsOf, type Segment } from '../../media/codecs/encoder.ts';
import { FLAC_ENCODER } from '../../media/codecs/flac/encoder.ts';
import { MP3_ENCODER } from '../../media/codecs/mp3/encoder.ts';
import { joinedBytes, joinMp3, type Stream } from '../../media/codecs/mp3/join.ts';
import { OPUS_ENCODER } from '../../media/codecs/ogg/opus-encoder.ts';
import { addEnergies, newEnergies } from '../../media/codecs/waveform.ts';
import type { CodecContainer } from './containers.ts';
import { type Pcm, PcmReader, type Position } from './pcm-slice.ts';

export const ENCODERS: Record<CodecContainer['codec'], Encoder> = {
  flac: FLAC_ENCODER,
  mp3: MP3_ENCODER,
  opus: OPUS_ENCODER,
};

export interface Compression {
  readonly pcm: Pcm;
  readonly codec: CodecContainer['codec'];
  /** Its frames include the silences. */
  readonly coding: Coding;
}

export interface Coded extends Stream {
  /** For FLAC's MD5. */
  readonly samples?: Uint8Array;
  /** For a voice message's outline. */
  readonly energies?: Float64Array;
}

/** Where reading begins for a segment. */
export const runInFrom = ({ codec }: Compression, { from }: Segment): number =>
  Math.max(0, from - ENCODERS[codec].runInFrames);

async function code(job: Compression, segment: Segment, position: Position, warnings?: Warnings): Promise<Coded> {
  const { pcm, codec, coding } = job;
  const { layout } = coding;
  const { from, to } = segment;
  const size = frameBytes(layout);
  const reader = await PcmReader.open(pcm, position);
  reader.seek(runInFrom(job, segment));
  const samples = codec === 'flac' ? new Uint8Array((to - from) * size) : undefined;
  const energies = codec === 'opus' ? newEnergies(coding.frames, layout.rate) : undefined;

  let buffer = new Uint8Array(0);
  const read = (frames: number): Uint8Array => {
    const first = reader.position.frame;
    if (buffer.length < frames * size) buffer = new Uint8Array(frames * size);
    // Frames on either side of the segment are its neighbours' to account for.
    const [start, end] = [from, to].map((edge) => size * Math.max(0, Math.min(frames, edge - first)));
    const own = buffer.subarray(start, end);
    reader.fill(buffer.subarray(0, start));
    reader.fill(own, warnings);
    reader.fill(buffer.subarray(end, frames * size));
    samples?.set(own, (first - from) * size);
    if (energies)
      addEnergies(energies, floatsOf(own), (first + start / size) * layout.channels, coding.frames * layout.channels);
    return buffer.subarray(0, frames * size);
  };
  return { from, to, bytes: share(await ENCODERS[codec].encode(read, segment, coding)), samples, energies };
}

export const codeSegment = task(
  import.meta.url,
  'codeSegment',
  ({ job, segment, position }: { job: Compression; segment: Segment; position: Position }, warnings) =>
    code(job, segment, position, warnings),
);

export const joinSegments = task(
  import.meta.url,
  'joinSegments',
  ({ job, streams }: { job: Compression; streams: readonly Stream[] }): Promise<Uint8Array> => {
    const recode = async (segment: Segment): Promise<Uint8Array> => (await code(job, segment, { frame: 0 })).bytes;
    return joinMp3(streams, job.coding, recode, sharedBytes(joinedBytes(streams)));
  },
);
