// What a container and a codec know of each other.
import type { Adpcm } from '../../audio/files/adpcm.ts';
import type { RecordingLayout } from '../../audio/files/recording.ts';

/** All that a decoder needs to start. Plain data, so that it crosses threads. */
export interface Coding {
  readonly codec: 'pcm' | 'flac' | 'mp3' | 'opus' | 'vorbis';
  /** Of the decoded samples. */
  readonly layout: RecordingLayout;
  readonly lossy?: boolean;
  /** The codec's own header packets. */
  readonly headers: readonly Uint8Array[];
  readonly adpcm?: Adpcm;
}

/** One stream's codec, as far as it can be known without decoding. */
export interface Codec {
  readonly coding: Coding;
  /** The frames at the start that are the codec's own, and no sound. */
  readonly delayFrames?: number;
  /** Where packets change their length all the time. Containers' times for those are out by part of the longest. */
  readonly longestPacketFrames?: number;
  /** Called once for each packet, in order. */
  framesOf(packet: Uint8Array): number;
  /**
   * Given the packets before some place, the latest first: how many of them a new decoder needs, to go on from there as
   * the old one would. Nothing, where no number would do.
   */
  runUp(earlier: Iterable<Uint8Array>): number | undefined;
}

export interface Decoder {
  /** A packet's frames, in the coding's layout, valid until the next call. Nothing, where it is damaged. */
  decode(packet: Uint8Array, afterGap: boolean): Uint8Array | undefined;
  free(): void;
}

export const floatLayout = (rate: number, channels: number): RecordingLayout => ({
  rate,
  channels,
  sample: 'f32',
  bigEndian: false,
});

export const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** Interleaves the planes with these numbers, into memory that is used again: a new array costs as much as the copy. */
export function planePicker(order: readonly number[]): (planes: readonly Float32Array[]) => Uint8Array {
  const channels = order.length;
  let scratch = new Float32Array(0);
  return (planes) => {
    const frames = planes[0].length;
    if (channels === 1) return bytesOf(planes[order[0]]);
    if (scratch.length < frames * channels) scratch = new Float32Array(frames * channels);
    const out = scratch;
    for (let channel = 0; channel < channels; channel++) {
      const plane = planes[order[channel]];
      for (let frame = 0, at = channel; frame < frames; frame++, at += channels) out[at] = plane[frame];
    }
    return new Uint8Array(out.buffer, 0, 4 * frames * channels);
  };
}

export const firstChannels = (count: number): number[] => Array.from({ length: count }, (_, channel) => channel);

/** For each channel in WAV's order, its place in Vorbis's, which Opus follows. Other counts agree. */
export const FROM_VORBIS_ORDER: Readonly<Record<number, readonly number[]>> = {
  3: [0, 2, 1],
  5: [0, 2, 1, 3, 4],
  6: [0, 2, 1, 5, 3, 4],
  7: [0, 2, 1, 6, 5, 3, 4],
  8: [0, 2, 1, 7, 5, 6, 3, 4],
};
