import type { PcmLayout } from '../../audio/samples/pcm.ts';

/** The highest pitch that Opus codes: 4, 6, 8, 12 and 20 kHz. */
export type OpusBandwidth = 'Narrowband' | 'Mediumband' | 'Wideband' | 'Superwideband' | 'Fullband';

export interface OpusTuning {
  /** `RestrictedLowDelay` switches off the speech layer, which bends signals that are not speech. */
  readonly application?: 'Audio' | 'Voip' | 'RestrictedLowDelay';
  readonly bandwidth?: OpusBandwidth;
  /** From 0 to 10, the default. What it buys is for speech and music. */
  readonly complexity?: number;
}

export interface Coding extends OpusTuning {
  /** Of the samples that the encoder is handed. */
  readonly layout: PcmLayout;
  readonly frames: number;
  /** Of all channels together. FLAC has none. */
  readonly kbps: number;
}

/** The frames of a sound that one task codes. Where they begin and end depends on the coding alone. */
export interface Segment {
  readonly from: number;
  readonly to: number;
}

/** The next so many frames, valid until the next call. Past the sound's end they are silence. */
export type ReadFrames = (frames: number) => Uint8Array;

export interface Encoder {
  /** `Infinity` where a stream cannot be cut without a seam. */
  segmentFrames(coding: Coding): number;
  /** Reading begins so many frames before a segment, unless it is the first. */
  readonly runInFrames: number;
  encode(read: ReadFrames, segment: Segment, coding: Coding): Promise<Uint8Array>;
}

/** The last is from a half to one and a half times as long as the others. */
export function segmentsOf(encoder: Encoder, coding: Coding): Segment[] {
  const length = encoder.segmentFrames(coding);
  const count = Math.max(1, Math.round(coding.frames / length));
  const edge = (index: number): number => (index === count ? coding.frames : index && index * length);
  return Array.from({ length: count }, (_, index) => ({ from: edge(index), to: edge(index + 1) }));
}

export const floatsOf = (chunk: Uint8Array): Float32Array =>
  new Float32Array(chunk.buffer, chunk.byteOffset, chunk.length / Float32Array.BYTES_PER_ELEMENT);
