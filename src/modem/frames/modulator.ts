import type { Iq } from '../../dsp/iq.ts';

/** A packed header or payload, and the name of the symbols that it is sent in. */
export interface Part {
  readonly bytes: Uint8Array;
  readonly symbols: string;
}

export interface PartSize {
  readonly length: number;
  readonly symbols: string;
  /** Its code takes hard bits, so one that was hardly heard must be guessed. A soft code is only misled by a guess. */
  readonly hard?: boolean;
}

/** Makes one kind of frame as complex baseband. */
export interface Modulator {
  /** Where 99% of the power lies, in cycles a baseband sample. */
  readonly band: readonly [low: number, high: number];
  /** In baseband samples. */
  frameLength(header: PartSize, payload: PartSize): number;
  modulate(header: Part, payload: Part): Iq;
}

/** Multiplies `count` samples by points of a Hamming window of `width`, starting at `point` and moving by `step`. */
export function soften({ re, im }: Iq, from: number, count: number, width: number, point: number, step = 1): void {
  for (let at = 0; at < count; at++) {
    const weight = 0.53836 - 0.46164 * Math.cos((2 * Math.PI * (point + step * at)) / (width - 1));
    re[from + at] *= weight;
    im[from + at] *= weight;
  }
}
