import type { PcmLayout } from '../../audio/samples/pcm.ts';

/** The highest pitch that Opus codes: 4, 6, 8, 12 and 20 kHz. */
export type OpusBandwidth = 'Narrowband' | 'Mediumband' | 'Wideband' | 'Superwideband' | 'Fullband';

export interface OpusTuning {
  /** `RestrictedLowDelay` switches off the speech layer, which bends signals that are not speech. */
  readonly application?: 'Audio' | 'Voip' | 'RestrictedLowDelay';
  readonly bandwidth?: OpusBandwidth;
}

export interface Coding extends OpusTuning {
  /** Of the samples that the encoder is handed. */
  readonly layout: PcmLayout;
  readonly frames: number;
  /** Of all channels together. FLAC has none. */
  readonly kbps: number;
}

/** Every chunk but the last has this many frames: whole FLAC blocks, and whole Opus packets. */
export const CHUNK_FRAMES = 61440;

/** Writes a whole file into `into`, and gives the part of it that is the file. */
export type Encode = (chunks: Iterable<Uint8Array>, coding: Coding, into: Uint8Array) => Promise<Uint8Array>;

export const floatsOf = (chunk: Uint8Array): Float32Array =>
  new Float32Array(chunk.buffer, chunk.byteOffset, chunk.length / Float32Array.BYTES_PER_ELEMENT);
