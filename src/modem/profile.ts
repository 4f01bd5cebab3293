import type { Coding } from './coding/packet.ts';
import type { PulseShape } from './pulses.ts';
import type { Sequence } from './sequences.ts';

/** Quiet defines its signals at this rate. At any other they are the same sound. */
export const QUIET_RATE = 44100;

/** How a header or a payload is sent. */
export interface Format extends Coding {
  /** A constellation, `fsk2` to `fsk128`, or `gmsk`. */
  readonly symbols: string;
}

export interface OfdmShape {
  readonly kind: 'ofdm';
  readonly subcarriers: number;
  readonly prefix: number;
  readonly taper: number;
  /** Subcarriers left empty at the lower and the upper edge, beyond the usual guard. */
  readonly lowGuard: number;
  readonly highGuard: number;
}

export interface FskShape {
  readonly kind: 'fsk';
  readonly samplesPerSymbol: number;
  /** Of the outermost tones, in cycles a baseband sample. */
  readonly deviation: number;
  readonly preamble: Sequence;
}

export type FrameShape = OfdmShape | FskShape | { readonly kind: 'gmsk' | 'flex' | 'spread' };

export type FrameKind = FrameShape['kind'];

/** What both ends agree on, and what the sender chooses. Plain data. */
export interface Profile {
  readonly id: string;
  readonly frame: FrameShape;
  readonly header: Format;
  /** This and `frameBytes` bind only the sender: a receiver obeys each frame's header. */
  readonly payload: Format;
  readonly frameBytes: number;
  readonly carrierHz: number;
  readonly gain: number;
  readonly pulse: PulseShape;
  /** The DC blocker's pole lies this far inside the unit circle. */
  readonly dcAlpha: number;
}

export const basebandRate = ({ pulse }: Profile): number => QUIET_RATE / pulse.interpolation;

export const DEFAULT_HEADERS: Readonly<Record<FrameKind, Format>> = {
  gmsk: { symbols: 'gmsk', check: 'crc32', inner: 'h128', outer: 'none' },
  ofdm: { symbols: 'bpsk', check: 'crc32', inner: 'g2412', outer: 'none' },
  flex: { symbols: 'qpsk', check: 'crc32', inner: 'secded7264', outer: 'h84' },
  fsk: { symbols: 'fsk2', check: 'crc32', inner: 'g2412', outer: 'none' },
  spread: { symbols: 'bpsk', check: 'crc32', inner: 'g2412', outer: 'none' },
};

export const DEFAULT_FSK_PREAMBLE: Sequence = { width: 3, mask: 0x6, start: 0x4 };

export const DEFAULT_DC_ALPHA = 0.01;

/** By their bits a symbol, from 1. */
export const FSK_NAMES: readonly string[] = ['fsk2', 'fsk4', 'fsk8', 'fsk16', 'fsk32', 'fsk64', 'fsk128'];

export const fskBits = (symbols: string): number => FSK_NAMES.indexOf(symbols) + 1;
