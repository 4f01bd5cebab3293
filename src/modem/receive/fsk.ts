// FSK is received without its phase: by how strong each tone is during a symbol.

import { type Iq, innerProduct, iqOf, partOf } from '../../dsp/iq.ts';
import { clamp } from '../../dsp/statistics.ts';
import { type Soft, toSoft } from '../coding/bits.ts';
import { fskSignal, fskSymbolCount } from '../frames/fsk.ts';
import type { PartSize } from '../frames/modulator.ts';
import { type FskShape, fskBits, type Profile } from '../profile.ts';
import { bitsOfSequence } from '../sequences.ts';
import { type Band, type Waiting, wideFilter } from './band.ts';
import type { Demodulator, FrameReader, Measures } from './demodulator.ts';
import { type Fit, Preamble } from './preamble.ts';

const LOW_PASS = { cutoff: 0.5, halfWidth: 12 };

/** The share of each measured error that a symbol corrects. */
const GAIN = { timing: 0.06, offset: 0.1 };
/** The weakest preamble symbol's lead over the other tone, as a share of the mean level. */
const MIN_LEAD = { likely: -0.1, certain: 0.4 };

const sizeOf = ({ re, im }: { re: number; im: number }): number => Math.sqrt(re * re + im * im);

class FskReader implements FrameReader {
  certain: boolean;
  readonly amplitude: number;
  readonly #shape: FskShape;
  readonly #band: Band;
  readonly #filter = wideFilter();
  /** Where the frame would have started, had the clock always been as it is now. */
  #start: number;
  #offset: number;
  #read = 0;
  readonly #power = { signal: 0, noise: 0 };
  #symbols: [number, number][] = [];

  constructor(shape: FskShape, band: Band, start: number, { offset, amplitude, certain }: Fit) {
    this.certain = certain;
    this.amplitude = amplitude;
    this.#shape = shape;
    this.#band = band;
    this.#start = start;
    this.#offset = offset;
  }

  /** Whether the preamble's tones are there, one after another. A steady note is not enough. */
  *preamble(bits: Uint8Array): Waiting<boolean> {
    const soft = yield* this.#readSymbols(bits.length, 1);
    const leads = Array.from(bits, (bit, at) => soft[at] * (2 * bit - 1)).sort((a, b) => a - b);
    const weakest = leads[bits.length >> 3];
    this.certain &&= weakest > toSoft(MIN_LEAD.certain);
    return weakest > toSoft(MIN_LEAD.likely);
  }

  header(size: PartSize): Waiting<Iterable<Soft>> {
    return this.payload(size);
  }

  *payload(size: PartSize): Waiting<Iterable<Soft>> {
    const bits = fskBits(size.symbols);
    const soft = yield* this.#readSymbols(fskSymbolCount(size), bits);
    const leftOver = (8 * size.length) % bits;
    return [soft.copyWithin(8 * size.length - leftOver, soft.length - leftOver)];
  }

  positionOf(sample: number): number {
    return this.#start + sample;
  }

  measures(): Measures {
    const evm = this.#power.noise / this.#power.signal;
    return {
      snr: Math.max(0, 1 / evm - 1) / this.#shape.samplesPerSymbol,
      evm,
      offset: this.#offset,
      symbols: iqOf(this.#symbols),
    };
  }

  /** A bit's soft value is the strongest tone that has it set, less the strongest that has not. */
  *#readSymbols(count: number, bits: number): Waiting<Soft> {
    const length = this.#shape.samplesPerSymbol;
    const margin = Math.ceil(length / 8);
    const tones = Array.from({ length: 2 ** bits }, (_, value) => fskSignal(this.#shape, bits, [value]));
    const leads = new Float32Array(count * bits);
    const symbols: [number, number][] = [];
    let total = 0;
    for (let symbol = 0; symbol < count; symbol++) {
      const positions = { first: this.positionOf(this.#read++ * length) - margin, step: 1, count: length + 2 * margin };
      const heard = yield* this.#band.read(this.#filter, positions, { cycles: 0, cyclesPerSample: -this.#offset });
      const levels = tones.map((tone) => sizeOf(innerProduct(heard, tone, margin)));
      const level = Math.max(...levels);
      const value = levels.indexOf(level);
      for (let bit = 0; bit < bits; bit++) {
        const strongest = [0, 0];
        for (const [tone, size] of levels.entries()) {
          const side = (tone >> (bits - 1 - bit)) & 1;
          strongest[side] = Math.max(strongest[side], size);
        }
        leads[symbol * bits + bit] = strongest[1] - strongest[0];
      }
      total += level;
      symbols.push([value, level]);
      this.#power.signal += level ** 2;
      this.#power.noise += (levels.reduce((sum, size) => sum + size ** 2, 0) - level ** 2) / (levels.length - 1);
      if (level > 0) this.#follow(heard, tones[value], margin, level);
    }
    const mean = total / count || 1;
    this.#symbols = symbols.map(([value, level]) => [value, level / mean]);
    return Int8Array.from(leads, (lead) => toSoft(lead / mean));
  }

  /** Timing comes from the tone's strength a little early and late, and the offset from its turn between its halves. */
  #follow(heard: Iq, tone: Iq, margin: number, level: number): void {
    const { length } = tone.re;
    const lean = (sizeOf(innerProduct(heard, tone, 2 * margin)) - sizeOf(innerProduct(heard, tone))) / level;
    this.#start += (GAIN.timing * clamp(lean, -0.5, 0.5) * length) / 2;
    const half = length >> 1;
    const early = innerProduct(heard, partOf(tone, 0, half), margin);
    const late = innerProduct(heard, partOf(tone, half), margin + half);
    const turn = Math.atan2(late.im * early.re - late.re * early.im, late.re * early.re + late.im * early.im);
    this.#offset += (GAIN.offset * turn) / (Math.PI * length);
  }
}

export function fskDemodulator(profile: Profile, shape: FskShape): Demodulator {
  const bits = bitsOfSequence(shape.preamble);
  const parts = { runs: bits.length, hop: Math.ceil(shape.samplesPerSymbol / 8) };
  const preamble = new Preamble(profile, fskSignal(shape, 1, bits), LOW_PASS, parts);
  return {
    lowPass: LOW_PASS,
    preamble,
    *open(band, start) {
      const fit = yield* preamble.fit(band, start);
      const reader = fit && new FskReader(shape, band, start, fit);
      return reader && (yield* reader.preamble(bits)) ? reader : undefined;
    },
  };
}
