import { type Iq, zeroIq } from '../../dsp/iq.ts';
import { zeroFloats } from '../../dsp/slab.ts';
import { clamp } from '../../dsp/statistics.ts';
import type { OfdmLayout } from '../frames/ofdm-layout.ts';
import type { Miss } from './lock.ts';
import { fitLine, smoothGains } from './ofdm-fits.ts';

/** In blocks: how long the gains and the noise are remembered. */
const MEMORY = { gain: 32, noise: 24 };
/** No channel is taken to be cleaner than this, as a power ratio. */
const NOISE_FLOOR = 1e-6;
/** A block whose pilots are this much noisier than usual was hit by something, and is trusted less. */
const BURST_RATIO = 3;

export interface Misses {
  readonly phase: Miss;
  readonly delay: Miss;
  /** The level, over that expected. */
  readonly level: number;
}

/**
 * Each subcarrier's gain and noise. Symbols come block by block, and within a block the data come first, in their
 * order, and then the pilots.
 */
export class OfdmChannel {
  readonly #layout: OfdmLayout;
  readonly #subcarriers: readonly number[];
  readonly #gain: Iq;
  readonly #power: Float32Array;
  readonly #noise: Float32Array;
  /** The blocks that each gain rests on. */
  readonly #evidence: Float32Array;
  /** Of known symbols. Wrong decisions make a subcarrier look cleaner than it is, so none is believed below this. */
  #commonNoise: number;

  /** From blocks whose symbols are known. With only one, `noise` must be a guess at it. */
  constructor(layout: OfdmLayout, heard: Iq, sent: Iq, noise = 0) {
    this.#layout = layout;
    this.#subcarriers = [...layout.data, ...layout.pilots];
    const width = layout.active.length;
    const blocks = heard.re.length / width;
    this.#gain = zeroIq(width);
    this.#power = zeroFloats(width);
    this.#noise = zeroFloats(width);
    this.#evidence = zeroFloats(width).fill(blocks);
    for (let index = 0; index < width; index++) {
      let re = 0;
      let im = 0;
      let sentEnergy = 0;
      let heardEnergy = 0;
      for (let at = index; at < heard.re.length; at += width) {
        re += heard.re[at] * sent.re[at] + heard.im[at] * sent.im[at];
        im += heard.im[at] * sent.re[at] - heard.re[at] * sent.im[at];
        sentEnergy += sent.re[at] ** 2 + sent.im[at] ** 2;
        heardEnergy += heard.re[at] ** 2 + heard.im[at] ** 2;
      }
      this.#setGain(index, re / sentEnergy, im / sentEnergy);
      this.#noise[index] = blocks > 1 ? (heardEnergy - this.#power[index] * sentEnergy) / (blocks - 1) : noise;
    }
    this.#commonNoise = Math.max(NOISE_FLOOR, this.#noise.toSorted()[width >> 1]);
    if (blocks > 1) smoothGains(this.#subcarriers, this.#gain, this.#commonNoise / blocks);
    for (let index = 0; index < width; index++) this.#setGain(index, this.#gain.re[index], this.#gain.im[index]);
  }

  /** Of all the subcarriers together. */
  get snr(): number {
    const sum = (values: Float32Array): number => values.reduce((total, value) => total + value, 0);
    return sum(this.#power) / Math.max(sum(this.#noise), this.#commonNoise * this.#noise.length);
  }

  /** Divides the gains out, in place. */
  equalize({ re, im }: Iq): void {
    const width = this.#power.length;
    for (let index = 0; index < width; index++) {
      const a = this.#gain.re[index] / this.#power[index];
      const b = this.#gain.im[index] / this.#power[index];
      for (let at = index; at < re.length; at += width) {
        const x = re[at];
        re[at] = x * a + im[at] * b;
        im[at] = im[at] * a - x * b;
      }
    }
  }

  /** How far each equalized symbol is to be believed, where 1 is usual. `first` is the number of their first block. */
  trust(symbols: Iq, first: number): Float32Array {
    const { data, pilots } = this.#layout;
    const width = this.#power.length;
    const trust = zeroFloats(symbols.re.length);
    let total = 0;
    for (let index = 0; index < width; index++) total += this.#snrOf(index);
    for (let from = 0, block = first; from < trust.length; from += width, block++) {
      let noise = 0;
      for (let pilot = 0, at = from + data.length; pilot < pilots.length; pilot++, at++) {
        const error = (symbols.re[at] - this.#layout.pilotSign(block, pilot)) ** 2 + symbols.im[at] ** 2;
        noise += (error * this.#power[data.length + pilot]) / pilots.length;
      }
      const calm = Math.min(1, (BURST_RATIO * this.#commonNoise) / noise);
      for (let index = 0; index < width; index++) trust[from + index] = (calm * width * this.#snrOf(index)) / total;
      this.#commonNoise = Math.max(NOISE_FLOOR, this.#commonNoise + (calm * noise - this.#commonNoise) / MEMORY.noise);
    }
    return trust;
  }

  /**
   * Compares equalized symbols with what they were taken for, among points `spacing` apart in squared distance.
   * Returns what all subcarriers missed by together, and learns from the rest.
   */
  learn(symbols: Iq, sent: Iq, spacing: number): Misses {
    const width = this.#power.length;
    const blocks = symbols.re.length / width;
    const ratios = zeroIq(width);
    const evidence = zeroFloats(width);
    const weights = zeroFloats(width);
    for (let index = 0; index < width; index++) {
      let re = 0;
      let im = 0;
      let energy = Number.MIN_VALUE;
      let errors = 0;
      for (let at = index; at < symbols.re.length; at += width) {
        re += symbols.re[at] * sent.re[at] + symbols.im[at] * sent.im[at];
        im += symbols.im[at] * sent.re[at] - symbols.re[at] * sent.im[at];
        energy += sent.re[at] ** 2 + sent.im[at] ** 2;
        errors += (symbols.re[at] - sent.re[at]) ** 2 + (symbols.im[at] - sent.im[at]) ** 2;
      }
      const snr = this.#snrOf(index);
      ratios.re[index] = re / energy;
      ratios.im[index] = im / energy;
      evidence[index] = energy * (index < this.#layout.data.length ? reliability((snr * spacing) / 4) : 1);
      weights[index] = evidence[index] * snr;
      this.#noise[index] += (errors * this.#power[index] - blocks * this.#noise[index]) / MEMORY.noise;
    }

    const line = fitLine(this.#subcarriers, ratios, weights);
    for (let index = 0; index < width; index++) {
      const share = evidence[index] / (evidence[index] + this.#evidence[index]);
      const a = 1 + share * (ratios.re[index] - line.re);
      const b = share * (ratios.im[index] - line.im - line.slope * this.#subcarriers[index]);
      const { re, im } = this.#gain;
      this.#setGain(index, re[index] * a - im[index] * b, re[index] * b + im[index] * a);
      this.#evidence[index] = Math.min(MEMORY.gain, this.#evidence[index] + evidence[index]);
    }
    const samplesPerSlope = -this.#layout.shape.subcarriers / (2 * Math.PI);
    return {
      phase: { error: Math.atan2(line.im, Math.max(0.5, line.re)), variance: line.variance },
      delay: { error: line.slope * samplesPerSlope, variance: line.slopeVariance * samplesPerSlope ** 2 },
      level: Math.hypot(line.re, line.im),
    };
  }

  #snrOf(index: number): number {
    return this.#power[index] / Math.max(this.#noise[index], this.#commonNoise);
  }

  #setGain(index: number, re: number, im: number): void {
    this.#gain.re[index] = re;
    this.#gain.im[index] = im;
    this.#power[index] = re * re + im * im + NOISE_FLOOR ** 2;
  }
}

/** How much a decision tells of the channel, from 0 to 1, by the power ratio of half the points' distance to noise. */
const reliability = (margin: number): number => clamp((margin - 1) / 2.5, 0, 1);
