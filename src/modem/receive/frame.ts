import type { Iq } from '../../dsp/iq.ts';

/** Why a frame that was heard gave no bytes. */
export const FAULTS = ['header', 'check', 'cut', 'unsupported'] as const;

export type FrameFault = (typeof FAULTS)[number];

export type Outcome =
  | { readonly ok: true; readonly data: Uint8Array<ArrayBuffer>; readonly fault?: undefined }
  | { readonly ok: false; readonly data?: undefined; readonly fault: FrameFault };

export interface FrameStats {
  /** The id of its profile. */
  readonly profile: string;
  readonly startMs: number;
  /** The bytes that its header announced; 0 when the header was lost. */
  readonly length: number;
  /** Signal to noise within the profile's band. */
  readonly snrDb: number;
  /** The power of the symbols' errors, over that of the symbols. */
  readonly evmDb: number;
  /** The carrier as heard, less the profile's. */
  readonly offsetHz: number;
  /** The RMS level of its preamble, where a full-scale square wave is 0. */
  readonly levelDb: number;
}

export type HeardFrame = FrameStats &
  Outcome & {
    /**
     * The payload's symbols, equalized; of a frame whose payload was not read, those of an earlier part, or none. An FSK
     * symbol is the number of its tone, and that tone's level.
     */
    readonly symbols: Iq;
  };
