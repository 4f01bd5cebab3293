import { type Iq, joinIq } from '../../dsp/iq.ts';
import { onCircle, phaseOf } from '../../dsp/passband.ts';
import { splitBits } from '../coding/bits.ts';
import { type FskShape, fskBits } from '../profile.ts';
import { bitsOfSequence, periodOf } from '../sequences.ts';
import { type Modulator, type Part, type PartSize, soften } from './modulator.ts';

const EDGE_SAMPLES = 12;

/** In cycles a baseband sample. Tones are in plain binary order. */
const toneOf = ({ deviation }: FskShape, bits: number, value: number): number =>
  deviation * ((2 * value) / (2 ** bits - 1) - 1);

/** Quiet decides on a last symbol by the count of bytes, not of bits, and so may send one that holds nothing. */
export function fskSymbolCount({ length, symbols }: PartSize): number {
  const bits = fskBits(symbols);
  return Math.floor((8 * length) / bits) + (length % bits === 0 ? 0 : 1);
}

/** The bits that are left over go in the low end of the last symbol. */
export function fskValues({ bytes, symbols }: Part): Uint16Array {
  const bits = fskBits(symbols);
  const values = new Uint16Array(fskSymbolCount({ length: bytes.length, symbols }));
  values.set(splitBits(bytes, bits));
  const leftOver = (8 * bytes.length) % bits;
  if (leftOver > 0) values[values.length - 1] >>= bits - leftOver;
  return values;
}

export function fskSignal(shape: FskShape, bits: number, values: ArrayLike<number>): Iq {
  const phases = new Int32Array(values.length * shape.samplesPerSymbol);
  for (let symbol = 0, at = 0, phase = 0; symbol < values.length; symbol++) {
    const step = phaseOf(toneOf(shape, bits, values[symbol]));
    for (const end = at + shape.samplesPerSymbol; at < end; at++) {
      phases[at] = phase;
      phase = (phase + step) | 0;
    }
  }
  return onCircle(phases);
}

export function fskModulator(shape: FskShape): Modulator {
  const edge = Math.min(0.5, shape.deviation + 0.5 / shape.samplesPerSymbol);
  const signalOf = (part: Part): Iq => fskSignal(shape, fskBits(part.symbols), fskValues(part));
  return {
    band: [-edge, edge],
    frameLength: (header, payload) =>
      shape.samplesPerSymbol * (periodOf(shape.preamble) + fskSymbolCount(header) + fskSymbolCount(payload)),
    modulate(header, payload) {
      const signal = joinIq([fskSignal(shape, 1, bitsOfSequence(shape.preamble)), signalOf(header), signalOf(payload)]);
      soften(signal, 0, EDGE_SAMPLES, 2 * EDGE_SAMPLES, 0);
      soften(signal, signal.re.length - EDGE_SAMPLES, EDGE_SAMPLES, 2 * EDGE_SAMPLES, EDGE_SAMPLES, -1);
      return signal;
    },
  };
}
