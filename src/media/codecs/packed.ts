import type { RecordingLayout } from '../../audio/files/recording.ts';
import type { Warnings } from '../../core/warnings.ts';

/** A compressed recording whose framing has been walked, so that its size is known before any is decoded. */
export interface Packed {
  /** Of the decoded samples. */
  readonly layout: RecordingLayout;
  readonly lossy: boolean;
  /** Counted from the packets that are there. Decoding may give fewer. */
  readonly frames: number;
  /** Blocks of floats, an array for each channel. */
  decode(warnings: Warnings): AsyncIterable<readonly Float32Array[]>;
}

/** What the codec packages give. Their types leave out the errors. */
export interface DecodedBlock {
  readonly channelData: Float32Array[];
  readonly errors?: readonly unknown[];
}

export const floatLayout = (rate: number, channels: number): RecordingLayout => ({
  rate,
  channels,
  sample: 'f32',
  bigEndian: false,
});

export const silence = (channels: number, frames: number): Float32Array[] =>
  new Array(channels).fill(new Float32Array(frames));

/** Leaves out a codec's delay at the start, and its padding at the end. */
export async function* trimmed(
  blocks: AsyncIterable<readonly Float32Array[]>,
  skip: number,
  frames: number,
): AsyncGenerator<Float32Array[]> {
  let at = -skip;
  for await (const planes of blocks) {
    yield planes.map((plane) => plane.subarray(Math.max(0, -at), Math.max(0, frames - at)));
    at += planes[0].length;
  }
}
