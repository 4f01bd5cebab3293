import { copyIq, type Iq, partOf, zeroIq } from '../../dsp/iq.ts';
import {
  type Carrier,
  interpolate,
  type Positions,
  type PulseFilter,
  pulseFilter,
  toBaseband,
} from '../../dsp/passband.ts';
import { memoize, once } from '../memoize.ts';
import { basebandRate, type Profile } from '../profile.ts';
import { kaiserWindow, sinc } from '../pulses.ts';

/** Work that pauses, by yielding, whenever it needs more of the signal. */
export type Waiting<Result> = Generator<void, Result, void>;

/** Thrown into work that needs more than a finished signal holds. */
export class SignalEnded extends Error {}

/** A low-pass filter, in baseband samples and cycles a baseband sample. */
export interface LowPass {
  readonly cutoff: number;
  readonly halfWidth: number;
}

const STOP_DB = 58;
const PHASES = 64;
/** Audio is taken in runs that stay in the processor's cache. */
export const RUN_SAMPLES = 16384;

const lowPassFilter = memoize(({ cutoff, halfWidth }: LowPass, step: number): PulseFilter => {
  const window = kaiserWindow(STOP_DB);
  const pulse = (samples: number): number =>
    ((2 * cutoff) / step) * sinc((2 * cutoff * samples) / step) * window(samples / step / halfWidth);
  return pulseFilter(pulse, halfWidth * step, Math.ceil(PHASES / step));
});

/** Reads between baseband samples and leaves the band as it is. */
export const wideFilter = once(() => lowPassFilter({ cutoff: 0.5, halfWidth: 12 }, 1));

/** The part of a signal around one carrier, at the profile's baseband rate. Positions count from the signal's start. */
export class Band {
  readonly #filter: PulseFilter;
  /** Audio samples to a baseband sample. */
  readonly #step: number;
  readonly #cyclesPerSample: number;
  /** What the filter still needs of the audio, from `#audioFrom` on. */
  readonly #audio: Float32Array;
  #audioFrom: number;
  #audioHeld: number;
  #store = zeroIq(0);
  #held = this.#store;
  #from = 0;
  #neededFrom = 0;
  #overrun: number | undefined;

  constructor(profile: Profile, rate: number, lowPass: LowPass) {
    this.#step = rate / basebandRate(profile);
    this.#filter = lowPassFilter(lowPass, this.#step);
    this.#cyclesPerSample = -profile.carrierHz / rate;
    this.#audio = new Float32Array(RUN_SAMPLES + 2 * this.#filter.reach + 4);
    this.#audioHeld = this.#filter.reach;
    this.#audioFrom = -this.#filter.reach;
  }

  /** The position after the newest sample. */
  get end(): number {
    return this.#from + this.#held.re.length;
  }

  endsBefore(position: number): boolean {
    return this.#overrun !== undefined && this.end < position;
  }

  /** Takes up to RUN_SAMPLES. */
  push(audio: Float32Array): void {
    const { reach } = this.#filter;
    const step = this.#step;
    this.#audio.set(audio, this.#audioHeld);
    this.#audioHeld += audio.length;
    const first = this.end * step - this.#audioFrom;
    const count = Math.ceil((this.#audioHeld - reach - 1 - first) / step);
    if (count <= 0) return;
    const carrier = { cycles: this.#audioFrom * this.#cyclesPerSample, cyclesPerSample: this.#cyclesPerSample };
    toBaseband(this.#audio, carrier, this.#filter, { first, step, count }, this.#extend(count));
    const spent = Math.floor(first + count * step) - reach;
    this.#audio.copyWithin(0, spent, this.#audioHeld);
    this.#audioFrom += spent;
    this.#audioHeld -= spent;
  }

  /** Ends the signal. It may still be read, as silence, for `overrun` samples more. */
  finish(overrun: number): void {
    for (let left = this.#filter.reach; left > 0; left -= RUN_SAMPLES)
      this.push(new Float32Array(Math.min(left, RUN_SAMPLES)));
    this.#overrun = overrun;
  }

  /** Nothing before this position will be read again. */
  release(position: number): void {
    this.#neededFrom = Math.floor(position);
  }

  *until(position: number): Waiting<void> {
    while (this.end < position && this.#overrun === undefined) yield;
    if (position > this.end + (this.#overrun ?? 0)) throw new SignalEnded();
  }

  /** The samples that are held, and the position of the first. */
  get held(): { samples: Iq; from: number } {
    return { samples: this.#held, from: this.#from };
  }

  /** The samples last only until the kernel is next used. */
  *read(filter: PulseFilter, { first, step, count }: Positions, carrier: Carrier, gain = 1): Waiting<Iq> {
    yield* this.until(first + step * count + filter.reach + 1);
    return interpolate(this.#held, filter, { first: first - this.#from, step, count }, carrier, gain);
  }

  /** Makes room for more samples. What was released is dropped only when the store is full, so each is moved seldom. */
  #extend(count: number): Iq {
    if (this.#held.re.length + count > this.#store.re.length) {
      const dropped = Math.max(0, Math.min(this.#neededFrom, this.end) - this.#from);
      const kept = partOf(this.#held, dropped);
      const wanted = 2 * (kept.re.length + count);
      if (wanted > this.#store.re.length) this.#store = zeroIq(wanted);
      copyIq(kept, this.#store);
      this.#held = kept;
      this.#from += dropped;
    }
    const before = this.#held.re.length;
    this.#held = partOf(this.#store, 0, before + count);
    return partOf(this.#held, before);
  }
}
