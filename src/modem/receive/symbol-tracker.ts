import { copyIq, type Iq, iqOf, partOf, zeroIq } from '../../dsp/iq.ts';
import type { PulseFilter } from '../../dsp/passband.ts';
import { clamp } from '../../dsp/statistics.ts';
import type { Waiting } from './band.ts';
import type { Lock } from './lock.ts';

/** How one kind of frame lays its chips, two samples apart, on a single carrier. */
export interface Keying {
  /** Matched to a chip, and scaled so that one comes out at 1. */
  readonly filter: PulseFilter;
  /** The time of the first chip's centre. */
  readonly firstChip: number;
  /** How much more of a chip lies half a chip late than early, for each sample that it is late. */
  readonly timingSlope: number;
  /** The symbols are real, and what lies at right angles to them is not all noise, so it is not counted. */
  readonly oneAxis: boolean;
  /** Chips between two corrections of the lock. */
  readonly stride: number;
}

/** Each symbol is multiplied by the next few of these chips, which repeat from the start of the frame. */
export interface Spreading {
  readonly chips: Iq;
  readonly perSymbol: number;
}

export const NO_SPREADING: Spreading = { chips: iqOf([[1, 0]]), perSymbol: 1 };

/** The points that some symbols were most likely sent as. `first` is their place in the part being read. */
export type Decide = (heard: Iq, first: number) => Iq;

const NOISE_MEMORY = 0.25;

/** Reads a frame's symbols in order, and keeps the lock on them by its decisions. */
export class SymbolTracker {
  /** Every symbol so far, and what it was taken for. */
  heard = zeroIq(0);
  decided = zeroIq(0);
  readonly #lock: Lock;
  readonly #keying: Keying;
  #chip = 0;
  /** The power of a chip's error, lately. */
  #noise: number;
  #errorEnergy = 0;

  constructor(lock: Lock, keying: Keying) {
    this.#lock = lock;
    this.#keying = keying;
    this.#noise = Math.max(0.01, (1 / lock.fit.match - 1) / 2);
  }

  /** The mean power of a chip's error. */
  get noise(): number {
    return this.#errorEnergy / this.heard.re.length;
  }

  *read(count: number, spreading: Spreading, decide: Decide): Waiting<Iq> {
    const { filter, firstChip, stride } = this.#keying;
    const { perSymbol } = spreading;
    const before = this.heard.re.length;
    const [heard, decided] = [zeroIq(before + count), zeroIq(before + count)];
    copyIq(this.heard, heard);
    copyIq(this.decided, decided);
    const atOnce = Math.ceil(count / Math.ceil((count * perSymbol) / stride));
    for (let first = 0; first < count; first += atOnce) {
      const chips = Math.min(atOnce, count - first) * perSymbol;
      const time = firstChip + 2 * this.#chip;
      const { symbols, slopes } = despread(
        yield* this.#lock.read(filter, time - 1, 2 * chips + 1),
        spreading,
        this.#chip,
      );
      const points = decide(symbols, first);
      this.#follow(time + chips - 1, symbols, slopes, points, perSymbol);
      copyIq(symbols, heard, before + first);
      copyIq(points, decided, before + first);
      this.#chip += chips;
    }
    this.heard = heard;
    this.decided = decided;
    return partOf(heard, before);
  }

  #follow(time: number, symbols: Iq, slopes: Iq, points: Iq, perSymbol: number): void {
    const { timingSlope, oneAxis } = this.#keying;
    const count = points.re.length;
    let energy = 0;
    let along = 0;
    let across = 0;
    let lateness = 0;
    let errors = 0;
    for (let at = 0; at < count; at++) {
      const re = points.re[at];
      const im = points.im[at];
      energy += re * re + im * im;
      along += symbols.re[at] * re + symbols.im[at] * im;
      across += symbols.im[at] * re - symbols.re[at] * im;
      lateness += slopes.re[at] * re + slopes.im[at] * im;
      errors += oneAxis ? 2 * (symbols.re[at] - re) ** 2 : (symbols.re[at] - re) ** 2 + (symbols.im[at] - im) ** 2;
    }
    this.#errorEnergy += errors * perSymbol;
    this.#noise += NOISE_MEMORY * ((errors * perSymbol) / count - this.#noise);
    const variance = this.#noise / (2 * energy * perSymbol);
    // What neighbouring chips add to these sums cancels, except at the two ends.
    const ends = 1 / (count * perSymbol) ** 2;
    this.#lock.correct(
      time,
      { error: Math.atan2(across, Math.max(along, energy / 2)), variance: variance + (oneAxis ? ends / 2 : 0) },
      { error: lateness / energy / timingSlope, variance: (variance + ends) / timingSlope ** 2 },
    );
    this.#lock.followLevel(along / energy);
  }
}

/** Odd samples are the chips' centres. A slope is the sample after one less the sample before. */
function despread({ re, im }: Iq, { chips, perSymbol }: Spreading, firstChip: number): { symbols: Iq; slopes: Iq } {
  const count = (re.length - 1) / 2 / perSymbol;
  const [symbols, slopes] = [zeroIq(count), zeroIq(count)];
  const share = 1 / perSymbol;
  for (let symbol = 0, at = 1, chip = firstChip % chips.re.length; symbol < count; symbol++) {
    let sumRe = 0;
    let sumIm = 0;
    let slopeRe = 0;
    let slopeIm = 0;
    for (const end = at + 2 * perSymbol; at < end; at += 2) {
      const a = chips.re[chip];
      const b = chips.im[chip];
      const x = re[at + 1] - re[at - 1];
      const y = im[at + 1] - im[at - 1];
      sumRe += re[at] * a + im[at] * b;
      sumIm += im[at] * a - re[at] * b;
      slopeRe += x * a + y * b;
      slopeIm += y * a - x * b;
      chip = chip + 1 < chips.re.length ? chip + 1 : 0;
    }
    symbols.re[symbol] = sumRe * share;
    symbols.im[symbol] = sumIm * share;
    slopes.re[symbol] = slopeRe * share;
    slopes.im[symbol] = slopeIm * share;
  }
  return { symbols, slopes };
}

/** The lock is corrected about this often, which is soon enough for a moving microphone. */
const STRIDE_SECONDS = 0.028;

export const strideAt = (basebandRate: number): number =>
  clamp(Math.round((STRIDE_SECONDS * basebandRate) / 2), 16, 64);
