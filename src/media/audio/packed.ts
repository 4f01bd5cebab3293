import type { RecordingLayout } from '../../audio/recording.ts';

/** A compressed recording whose framing has been walked, so that its size is known before any is decoded. */
export interface Packed {
  /** Of the decoded samples. */
  readonly layout: RecordingLayout;
  readonly lossy: boolean;
  /** Counted from the packets that are there. Decoding may give fewer. */
  readonly frames: number;
  /** Blocks of floats, an array for each channel. */
  decode(): AsyncIterable<readonly Float32Array[]>;
}

export const floatLayout = (rate: number, channels: number): RecordingLayout => ({
  rate,
  channels,
  sample: 'f32',
  bigEndian: false,
});

export const silence = (channels: number, frames: number): Float32Array[] =>
  new Array(channels).fill(new Float32Array(frames));
