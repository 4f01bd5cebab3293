import type { Tone } from '../dsp/score.ts';

export type Channel = 'R' | 'G' | 'B' | 'Y' | 'Cb' | 'Cr' | 'L';

/** One part of a line. */
export type Segment =
  | { readonly kind: 'sync' | 'porch'; readonly hz: number; readonly ms: number }
  /** A row of pixels: the mean of `channel` over `rows`, counted from the block's first. */
  | { readonly kind: 'scan'; readonly channel: Channel; readonly rows: readonly number[]; readonly ms: number }
  /** Stays on the last pixel's pitch. */
  | { readonly kind: 'hold'; readonly ms: number };

/** How the header names the mode. `wire` is the bit pattern sent, lowest bit first. */
export interface Vis {
  readonly type: 'vis8' | 'vis16' | 'narrow24';
  readonly code: number;
  readonly wire: number;
}

export interface Band {
  readonly syncHz: number;
  readonly blackHz: number;
  readonly whiteHz: number;
}

export const WIDE: Band = { syncHz: 1200, blackHz: 1500, whiteHz: 2300 };
export const NARROW: Band = { syncHz: 1900, blackHz: 2044, whiteHz: 2300 };

/** A transmission is the header for `vis`, then `start`, then `block` until the rows run out. */
export interface Mode {
  readonly id: string;
  readonly name: string;
  /** Other programs' spellings, in lower case and without punctuation. */
  readonly aliases: readonly string[];
  readonly width: number;
  readonly height: number;
  readonly band: Band;
  readonly vis: Vis | null;
  readonly start: readonly Tone[];
  readonly block: readonly Segment[];
}

export const sync = (ms: number, band: Band = WIDE): Segment => ({ kind: 'sync', hz: band.syncHz, ms });
export const porch = (ms: number, hz: number = WIDE.blackHz): Segment => ({ kind: 'porch', hz, ms });
export const scan = (channel: Channel, ms: number, rows: readonly number[] = [0]): Segment => ({
  kind: 'scan',
  channel,
  rows,
  ms,
});
export const hold = (ms: number): Segment => ({ kind: 'hold', ms });

export const totalMs = (parts: readonly { readonly ms: number }[]): number =>
  parts.reduce((sum, { ms }) => sum + ms, 0);

export const rowsPerBlock = ({ block }: Mode): number =>
  1 + Math.max(...block.flatMap((segment) => (segment.kind === 'scan' ? segment.rows : [])));

export const blockCount = (mode: Mode): number => mode.height / rowsPerBlock(mode);

/** Modes more than twice as wide as high show each row twice. */
export const rowHeight = ({ width, height }: Mode): 1 | 2 => (width > 2 * height ? 2 : 1);
