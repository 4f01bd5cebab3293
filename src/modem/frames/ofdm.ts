import { type Iq, joinIq, partOf, zeroIq } from '../../dsp/iq.ts';
import { splitBits } from '../coding/bits.ts';
import { constellation } from '../constellations.ts';
import type { Modulator, Part } from './modulator.ts';
import { type OfdmLayout, TRAINING_SLOTS } from './ofdm-layout.ts';

/** Scatters the spare subcarriers of a last block. Equal points there would add up to a high peak. */
const filler = (at: number, bits: number): number => Math.imul(at * at, 0x9e3779b1) >>> (32 - bits);

/** The short and the long block come before those of the header. */
const TRAINING_BLOCKS = 2;

/** Whole blocks of points. */
function pointsOf(layout: OfdmLayout, { bytes, symbols }: Part): Iq {
  const points = constellation(symbols);
  const values = new Uint16Array(layout.blocksFor({ length: bytes.length, symbols }) * layout.data.length);
  const used = splitBits(bytes, points.bits);
  values.set(used);
  for (let at = used.length; at < values.length; at++) values[at] = filler(at, points.bits);
  return points.map(values);
}

/** The blocks side by side, as the FFT takes them, each with a mean power of 1. */
function spectraOf(layout: OfdmLayout, points: Iq, blocks: number): Iq {
  const { short, long, active, data, pilots } = layout;
  const spectra = zeroIq(blocks * short.length);
  const scale = 1 / Math.sqrt(active.length);
  const shortScale = 1 / Math.sqrt(short.filter((sign) => sign !== 0).length);
  for (let bin = 0; bin < short.length; bin++) {
    spectra.re[bin * blocks] = short[bin] * shortScale;
    spectra.re[bin * blocks + 1] = long[bin] * scale;
  }
  for (const [index, subcarrier] of data.entries()) {
    const row = layout.binOf(subcarrier) * blocks + TRAINING_BLOCKS;
    for (let block = 0; block < blocks - TRAINING_BLOCKS; block++) {
      spectra.re[row + block] = points.re[block * data.length + index] * scale;
      spectra.im[row + block] = points.im[block * data.length + index] * scale;
    }
  }
  for (const [index, subcarrier] of pilots.entries()) {
    const row = layout.binOf(subcarrier) * blocks + TRAINING_BLOCKS;
    for (let block = 0; block < blocks - TRAINING_BLOCKS; block++)
      spectra.re[row + block] = layout.pilotSign(block, index) * scale;
  }
  return spectra;
}

/** Lays one part, real or imaginary, of the blocks end to end. Each has its prefix, and fades into the next. */
function layOut({ shape, slot }: OfdmLayout, blocks: Float32Array, signal: Float32Array): void {
  const { subcarriers: size, prefix, taper } = shape;
  const count = blocks.length / size;
  const rise = Float32Array.from({ length: taper }, (_, at) => Math.sin((Math.PI * (at + 0.5)) / (2 * taper)) ** 2);
  const faded = new Float32Array(taper);
  let start = 0;
  for (let block = 0; block < count; block++) {
    const slots = block === 0 ? TRAINING_SLOTS - 1 : 1;
    const end = start + slots * slot;
    for (let at = 0; at < taper; at++) faded[at] = signal[start + at];
    for (let at = start, sample = (2 * size - slots * prefix) % size; at < end + taper; at++) {
      signal[at] = blocks[sample * count + block];
      sample = sample + 1 < size ? sample + 1 : 0;
    }
    for (let at = 0; at < taper; at++) signal[start + at] = faded[at] + rise[at] * (signal[start + at] - faded[at]);
    start = end;
  }
  for (let at = 0; at < taper; at++) signal[start + at] *= 1 - rise[at];
}

/** The training slots, a slot for each block of points, and a closing slot. */
function ofdmSignal(layout: OfdmLayout, points: Iq): Iq {
  const dataBlocks = points.re.length / layout.data.length;
  const blocks = spectraOf(layout, points, TRAINING_BLOCKS + dataBlocks);
  layout.fft.inverse(blocks);
  const signal = zeroIq((TRAINING_SLOTS + dataBlocks + 1) * layout.slot);
  layOut(layout, blocks.re, signal.re);
  layOut(layout, blocks.im, signal.im);
  return signal;
}

export const ofdmTraining = (layout: OfdmLayout): Iq =>
  partOf(ofdmSignal(layout, zeroIq(0)), 0, TRAINING_SLOTS * layout.slot);

export function ofdmModulator(layout: OfdmLayout): Modulator {
  const { active, shape, slot } = layout;
  return {
    band: [(active[0] - 0.5) / shape.subcarriers, (active[active.length - 1] + 0.5) / shape.subcarriers],
    frameLength: (header, payload) =>
      slot * (TRAINING_SLOTS + layout.blocksFor(header) + layout.blocksFor(payload) + 1),
    modulate: (header, payload) => ofdmSignal(layout, joinIq([pointsOf(layout, header), pointsOf(layout, payload)])),
  };
}
