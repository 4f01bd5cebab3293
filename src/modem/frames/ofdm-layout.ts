import { Fft } from '../../dsp/fft.ts';
import { constellation } from '../constellations.ts';
import type { OfdmShape } from '../profile.ts';
import { bitsOfSequence, standardSequence } from '../sequences.ts';
import type { PartSize } from './modulator.ts';

const PILOT_SIGNS = Float32Array.from(bitsOfSequence(standardSequence(8)), (bit) => 2 * bit - 1);

/** Two slots of the short training block, then one of the long. */
export const TRAINING_SLOTS = 3;

/** Which subcarrier carries what. They are numbered from the carrier, and so may be negative. */
export class OfdmLayout {
  readonly shape: OfdmShape;
  /** The samples of a block with its prefix. */
  readonly slot: number;
  /** Those in use, from the lowest. The pilots and the data are each in the order in which they are filled. */
  readonly active: readonly number[];
  readonly pilots: readonly number[];
  readonly data: readonly number[];
  /** The training blocks' signs, by bin. */
  readonly short: Float32Array;
  readonly long: Float32Array;
  readonly fft: Fft;

  constructor(shape: OfdmShape) {
    const { subcarriers: size, lowGuard, highGuard } = shape;
    const edge = size / 2 - Math.max(2, Math.floor(size / 10)) - 1;
    const pilotSpacing = size > 34 ? 8 : 4;
    const isPilot = (subcarrier: number): boolean => Math.abs(subcarrier) % pilotSpacing === pilotSpacing / 2;
    this.shape = shape;
    this.slot = size + shape.prefix;
    this.active = Array.from({ length: size }, (_, at) => at - size / 2).filter(
      (subcarrier) => subcarrier !== 0 && subcarrier >= lowGuard - edge && subcarrier <= edge - highGuard,
    );
    this.pilots = this.active.filter(isPilot);
    this.data = this.active.filter((subcarrier) => !isPilot(subcarrier)).sort((a, b) => this.binOf(a) - this.binOf(b));
    const width = Math.min(8, Math.max(4, Math.ceil(Math.log2(size))));
    this.short = this.#training(
      width,
      this.active.filter((subcarrier) => subcarrier % 2 === 0),
    );
    this.long = this.#training(width + 1, this.active);
    this.fft = new Fft(size);
  }

  binOf(subcarrier: number): number {
    return subcarrier < 0 ? subcarrier + this.shape.subcarriers : subcarrier;
  }

  /** `block` counts from the header's first. */
  pilotSign(block: number, pilot: number): number {
    return PILOT_SIGNS[(block * this.pilots.length + pilot) % PILOT_SIGNS.length];
  }

  blocksFor({ length, symbols }: PartSize): number {
    return Math.ceil((8 * length) / (constellation(symbols).bits * this.data.length));
  }

  #training(width: number, used: readonly number[]): Float32Array {
    const signs = new Float32Array(this.shape.subcarriers);
    const bits = bitsOfSequence(standardSequence(width), 3 * signs.length);
    for (const bin of used.map((subcarrier) => this.binOf(subcarrier))) signs[bin] = 2 * bits[3 * bin + 2] - 1;
    return signs;
  }
}
