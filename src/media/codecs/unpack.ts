import { warnNotFinite } from '../../audio/files/faults.ts';
import { type Recording, storedFrameBytes } from '../../audio/files/recording.ts';
import { BLOCK_SAMPLES } from '../../audio/samples/samples.ts';
import { STORED_FORMATS, unpackPcm } from '../../audio/samples/unpack.ts';
import { task } from '../../core/task.ts';
import type { Coding, Decoder } from './codec.ts';
import { startFlac } from './flac/decoder.ts';
import { startMp3 } from './mp3/decoder.ts';
import { startOpus } from './ogg/opus-decoder.ts';
import { startVorbis } from './ogg/vorbis-decoder.ts';
import { PacketTable } from './packet-table.ts';
import { startPcm } from './pcm.ts';
import type { Segment } from './segments.ts';

const DECODERS: Record<Coding['codec'], (coding: Coding) => Decoder | Promise<Decoder>> = {
  pcm: startPcm,
  flac: startFlac,
  mp3: startMp3,
  opus: startOpus,
  vorbis: startVorbis,
};

export const startDecoder = async (coding: Coding): Promise<Decoder> => DECODERS[coding.codec](coding);

export interface Unpacking {
  readonly file: Uint8Array;
  readonly segment: Segment;
  /** One decoded frame stands for so many of the track's. */
  readonly step: number;
  /** Of `into`. A mono track that is joined to others goes to each. */
  readonly channels: number;
  /** Shared memory for the whole track, which is still silent. */
  readonly into: Uint8Array;
}

function spread(mono: Uint8Array, width: number, channels: number): Uint8Array {
  const out = new Uint8Array(mono.length * channels);
  for (let at = 0; at < out.length; at++) out[at] = mono[Math.floor(at / (width * channels)) * width + (at % width)];
  return out;
}

/** Returns how many packets were damaged. They are left silent, so that the rest keeps its time. */
export const unpackSegment = task(
  import.meta.url,
  'unpackSegment',
  async ({ file, segment, step, channels, into }: Unpacking): Promise<number> => {
    const layout = { ...segment.coding.layout, rate: segment.coding.layout.rate / step };
    const [size, intoSize] = [storedFrameBytes(layout), storedFrameBytes({ ...layout, channels })];
    const [from, to] = [Math.ceil(segment.from / step), Math.ceil(segment.to / step)];
    const table = new PacketTable(file.buffer, segment.packets);
    const decoder = await startDecoder({ ...segment.coding, layout });
    let damaged = 0;
    for (let row = 0, at = segment.packetsAt; row < table.rows; row++) {
      if (!table.endsPacket(row)) continue;
      const start = Math.ceil((at + table.gapAt(row)) / step);
      at += table.gapAt(row) + table.framesAt(row);
      const decoded = decoder.decode(table.packetEndingAt(row), table.gapAt(row) > 0);
      const [first, end] = [Math.max(start, from), Math.min(Math.ceil(at / step), to)];
      if (first >= end) continue;
      const frames = decoded?.subarray((first - start) * size, (end - start) * size);
      if (frames?.length !== (end - first) * size) damaged++;
      else into.set(size === intoSize ? frames : spread(frames, size, channels), first * intoSize);
    }
    decoder.free();
    return damaged;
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
