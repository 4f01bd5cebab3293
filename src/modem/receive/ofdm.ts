import { copyIq, type Iq, joinIq, partOf, zeroIq } from '../../dsp/iq.ts';
import { type Soft, splitBits } from '../coding/bits.ts';
import { constellation } from '../constellations.ts';
import type { Part, PartSize } from '../frames/modulator.ts';
import { ofdmTraining } from '../frames/ofdm.ts';
import { OfdmLayout, TRAINING_SLOTS } from '../frames/ofdm-layout.ts';
import type { OfdmShape, Profile } from '../profile.ts';
import { type Waiting, wideFilter } from './band.ts';
import type { Demodulator, FrameReader, Measures } from './demodulator.ts';
import { Lock } from './lock.ts';
import { OfdmChannel } from './ofdm-channel.ts';
import { Preamble } from './preamble.ts';

const LOW_PASS = { cutoff: 0.5, halfWidth: 8 };

/** Blocks count from the header's first, so the long training block is this one. */
const LONG_BLOCK = -1;
/** The blocks between two corrections of the lock. Four fill the lanes of the FFT. */
const STRIDE = { header: 1, payload: 4, moving: 1 };
/** A lock that has not kept up with a moving sender is followed by others, so many times looser. */
const LOOSENINGS = [4, 30];
/** It has kept up while the pilots' errors stay below so many times the header's, or this part of the points' spacing. */
const KEPT_UP = { ofHeader: 1.3, ofSpacing: 1 / 30 };

/** One way of reading a part of a frame. */
interface Reading {
  readonly lock: Lock;
  readonly channel: OfdmChannel;
  readonly soft: Soft;
  readonly symbols: Iq;
  /** The mean energy of the errors: of the data from their nearest points, and of the pilots. */
  readonly evm: number;
  readonly pilotError: number;
}

class OfdmReader implements FrameReader {
  readonly certain: boolean;
  readonly amplitude: number;
  readonly #layout: OfdmLayout;
  #lock: Lock;
  readonly #filter = wideFilter();
  /** Of the data, then of the pilots. */
  readonly #bins: readonly number[];
  /** What each block so far was taken for, until the header has been checked. */
  readonly #known: Iq[];
  #reading: Reading | undefined;

  constructor(layout: OfdmLayout, lock: Lock) {
    this.certain = lock.certain;
    this.amplitude = lock.fit.amplitude;
    this.#layout = layout;
    this.#lock = lock;
    this.#bins = [...layout.data, ...layout.pilots].map((subcarrier) => layout.binOf(subcarrier));
    this.#known = [
      { re: Float32Array.from(this.#bins, (bin) => layout.long[bin]), im: new Float32Array(this.#bins.length) },
    ];
  }

  *header(size: PartSize): Waiting<Iterable<Soft>> {
    const noise = Math.max(0.003, 1 / this.#lock.fit.match - 1);
    const channel = new OfdmChannel(this.#layout, yield* this.#spectra(LONG_BLOCK, 1), this.#known[0], noise);
    // The gains have taken up whatever the lock missed by here.
    const variance = noise / this.#bins.length;
    this.#lock.correct(this.#middleOf(LONG_BLOCK, 1), { error: 0, variance }, { error: 0, variance });
    this.#reading = yield* this.#readPart(channel, size, 0, STRIDE.header, this.#known);
    return [this.#reading.soft];
  }

  /** The header is now known, and the clock too, so its blocks are read again as more training. */
  *payload(size: PartSize, header: Part): Waiting<Iterable<Soft>> {
    const points = constellation(header.symbols);
    const sent = points.map(splitBits(header.bytes, points.bits));
    const perBlock = this.#layout.data.length;
    const blocks = this.#known.slice(1);
    for (const [block, known] of blocks.entries())
      copyIq(partOf(sent, block * perBlock, (block + 1) * perBlock), known);
    const sentBlocks = joinIq(this.#known);
    const heardBlocks = yield* this.#spectra(LONG_BLOCK, this.#known.length);
    const read = (stride: number): Waiting<Reading> =>
      this.#readPart(new OfdmChannel(this.#layout, heardBlocks, sentBlocks), size, blocks.length, stride);
    const looser = LOOSENINGS.map((times) => this.#lock.loosened(times));
    const usualError = Math.max(
      KEPT_UP.ofHeader * (this.#reading?.pilotError ?? 0),
      KEPT_UP.ofSpacing * constellation(size.symbols).spacing,
    );
    let best = yield* read(STRIDE.payload);
    // The pilots choose among the readings. If the check did, a short one would let more wrong frames by.
    for (const lock of looser) {
      if (best.pilotError < usualError) break;
      this.#lock = lock;
      const reading = yield* read(STRIDE.moving);
      if (reading.pilotError < best.pilotError) best = reading;
    }
    this.#reading = best;
    this.#lock = best.lock;
    return [best.soft];
  }

  positionOf(sample: number): number {
    return this.#lock.positionOf(sample);
  }

  measures(): Measures {
    const { channel, evm = 0, symbols = zeroIq(0) } = this.#reading ?? {};
    const snr = ((channel?.snr ?? 0) * this.#bins.length) / this.#layout.shape.subcarriers;
    return { snr, evm, offset: this.#lock.offset, symbols };
  }

  /** The time at which a block's window opens: midway through the part of its prefix that is not tapered. */
  #windowOf(block: number): number {
    const { slot, shape } = this.#layout;
    return (TRAINING_SLOTS + block) * slot + Math.ceil((shape.prefix + shape.taper) / 2);
  }

  #middleOf(first: number, blocks: number): number {
    return this.#windowOf(first + (blocks - 1) / 2) + this.#layout.shape.subcarriers / 2;
  }

  /** The subcarriers of some blocks, scaled so that a gain of 1 is as the preamble was heard. */
  *#spectra(first: number, blocks: number): Waiting<Iq> {
    const { slot, fft } = this.#layout;
    const samples = yield* this.#lock.read(this.#filter, this.#windowOf(first), (blocks - 1) * slot + fft.size);
    const sideBySide = zeroIq(blocks * fft.size);
    for (let block = 0; block < blocks; block++) {
      for (let at = 0; at < fft.size; at++) {
        sideBySide.re[at * blocks + block] = samples.re[block * slot + at];
        sideBySide.im[at * blocks + block] = samples.im[block * slot + at];
      }
    }
    fft.forward(sideBySide);
    const bins = this.#bins;
    const scale = Math.sqrt(bins.length) / fft.size;
    const spectra = zeroIq(blocks * bins.length);
    for (let block = 0, at = 0; block < blocks; block++) {
      for (let index = 0; index < bins.length; index++, at++) {
        spectra.re[at] = scale * sideBySide.re[bins[index] * blocks + block];
        spectra.im[at] = scale * sideBySide.im[bins[index] * blocks + block];
      }
    }
    return spectra;
  }

  *#readPart(channel: OfdmChannel, size: PartSize, first: number, stride: number, decisions?: Iq[]): Waiting<Reading> {
    const { data } = this.#layout;
    const points = constellation(size.symbols);
    const width = this.#bins.length;
    const total = this.#layout.blocksFor(size);
    const allSoft = new Int8Array(total * data.length * points.bits);
    const allSymbols = zeroIq(total * data.length);
    let [errors, pilotErrors] = [0, 0];
    for (let done = 0; done < total; done += stride) {
      const blocks = Math.min(stride, total - done);
      const symbols = yield* this.#spectra(first + done, blocks);
      channel.equalize(symbols);
      const { nearest, soft } = points.decide(symbols, channel.trust(symbols, first + done), size.hard);
      for (let block = 0; block < blocks; block++) {
        const [from, to] = [block * width, (done + block) * data.length];
        allSoft.set(soft.subarray(from * points.bits, (from + data.length) * points.bits), to * points.bits);
        errors += keepData(symbols, nearest, from, data.length, allSymbols, to);
        pilotErrors += this.#setPilots(symbols, nearest, from + data.length, first + done + block);
      }
      const { phase, delay, level } = channel.learn(symbols, nearest, points.spacing);
      this.#lock.correct(this.#middleOf(first + done, blocks), phase, delay);
      this.#lock.followLevel(level);
      decisions?.push(nearest);
    }
    return {
      lock: this.#lock,
      channel,
      soft: allSoft,
      symbols: partOf(allSymbols, 0, Math.ceil((8 * size.length) / points.bits)),
      evm: errors / allSymbols.re.length,
      pilotError: pilotErrors / (total * this.#layout.pilots.length),
    };
  }

  /** Puts a block's pilots into `sent`, and returns the energy by which they were misheard. */
  #setPilots(heard: Iq, sent: Iq, from: number, block: number): number {
    let errors = 0;
    for (let pilot = 0, at = from; pilot < this.#layout.pilots.length; pilot++, at++) {
      sent.re[at] = this.#layout.pilotSign(block, pilot);
      sent.im[at] = 0;
      errors += (heard.re[at] - sent.re[at]) ** 2 + heard.im[at] ** 2;
    }
    return errors;
  }
}

/** Copies a block's data symbols, and returns the energy of their errors. */
function keepData(symbols: Iq, nearest: Iq, from: number, count: number, kept: Iq, to: number): number {
  let errors = 0;
  for (let at = from; at < from + count; at++) {
    kept.re[to + at - from] = symbols.re[at];
    kept.im[to + at - from] = symbols.im[at];
    errors += (symbols.re[at] - nearest.re[at]) ** 2 + (symbols.im[at] - nearest.im[at]) ** 2;
  }
  return errors;
}

export function ofdmDemodulator(profile: Profile, shape: OfdmShape): Demodulator {
  const layout = new OfdmLayout(shape);
  const preamble = new Preamble(profile, ofdmTraining(layout), LOW_PASS);
  return {
    lowPass: LOW_PASS,
    preamble,
    *open(band, start) {
      const lock = yield* Lock.onto(profile, preamble, band, start);
      return lock && new OfdmReader(layout, lock);
    },
  };
}
