import type { Iq } from '../../dsp/iq.ts';
import type { Soft } from '../coding/bits.ts';
import type { Part, PartSize } from '../frames/modulator.ts';
import type { Band, LowPass, Waiting } from './band.ts';
import type { Preamble } from './preamble.ts';

export interface Measures {
  /** Power ratios: of signal to noise over all the baseband, and of the symbols' errors to the symbols. */
  readonly snr: number;
  readonly evm: number;
  /** Of the carrier, in cycles a baseband sample. */
  readonly offset: number;
  /** The payload's symbols as they were heard. */
  readonly symbols: Iq;
}

/** Reads one frame, header first. Each part gives its soft bits, then those of any costlier way to read it. */
export interface FrameReader {
  /** The preamble was too clear to be chance, so a bad header is a lost frame. */
  readonly certain: boolean;
  /** Of the preamble, in the band. */
  readonly amplitude: number;
  header(size: PartSize): Waiting<Iterable<Soft>>;
  /** `header` is what the header proved to be. */
  payload(size: PartSize, header: Part): Waiting<Iterable<Soft>>;
  /** Where a sample of the frame lies in the band, by the sender's clock as it has been followed. */
  positionOf(sample: number): number;
  measures(): Measures;
}

/** Receives one kind of frame. */
export interface Demodulator {
  readonly lowPass: LowPass;
  readonly preamble: Preamble;
  /** Looks closely at what may be a preamble. */
  open(band: Band, start: number): Waiting<FrameReader | undefined>;
}
