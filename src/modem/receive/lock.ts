import type { Iq } from '../../dsp/iq.ts';
import type { PulseFilter } from '../../dsp/passband.ts';
import { clamp } from '../../dsp/statistics.ts';
import { basebandRate, type Profile } from '../profile.ts';
import type { Band, Waiting } from './band.ts';
import { type Fit, MAX_CLOCK_ERROR, type Preamble } from './preamble.ts';

/** How far the clock ratio wanders in a second. A telephone held still in the hand moves it about this much. */
const CLOCK_WANDER = 3e-4;
/** Whatever noise suggests, a frame is never read faster or slower than by this fraction. */
const MAX_STRETCH = 0.01;
/** Music and other frames match better than noise does. */
const MIN_CERTAIN_MATCH = 0.4;

/** How far something lies from where it was expected, and the variance of that measurement. */
export interface Miss {
  readonly error: number;
  readonly variance: number;
}

/** A Kalman filter for a quantity that moves at a slowly changing rate. */
class Drift {
  rate: number;
  #value: number;
  #time: number;
  #valueVariance: number;
  #covariance = 0;
  #rateVariance: number;
  readonly #wander: number;

  constructor(time: number, value: number, rate: number, doubt: { value: number; rate: number; wander: number }) {
    this.#time = time;
    this.#value = value;
    this.rate = rate;
    this.#valueVariance = doubt.value ** 2;
    this.#rateVariance = doubt.rate ** 2;
    this.#wander = doubt.wander ** 2;
  }

  at(time: number): number {
    return this.#value + this.rate * (time - this.#time);
  }

  /** A copy that expects to wander so many times as far. */
  loosened(times: number): Drift {
    const copy = new Drift(this.#time, this.#value, this.rate, {
      value: 0,
      rate: 0,
      wander: times * Math.sqrt(this.#wander),
    });
    copy.#valueVariance = times * this.#valueVariance;
    copy.#covariance = times * this.#covariance;
    copy.#rateVariance = times * this.#rateVariance;
    return copy;
  }

  correct(time: number, { error, variance }: Miss): void {
    if (!Number.isFinite(error + variance)) return;
    const elapsed = time - this.#time;
    const wandered = this.#wander * Math.abs(elapsed);
    const covariance = this.#covariance + elapsed * (this.#rateVariance + wandered / 2);
    const valueVariance =
      this.#valueVariance + elapsed * (2 * this.#covariance + elapsed * (this.#rateVariance + wandered / 3));
    const total = valueVariance + variance;
    this.#value = this.at(time) + (error * valueVariance) / total;
    this.#time = time;
    this.rate += (error * covariance) / total;
    this.#valueVariance = (valueVariance * variance) / total;
    this.#covariance = (covariance * variance) / total;
    this.#rateVariance += wandered - covariance ** 2 / total;
  }
}

/** Follows a frame's carrier, clock and level, and gives its samples as they were sent. Time is in those samples. */
export class Lock {
  readonly fit: Fit;
  readonly certain: boolean;
  #amplitude: number;
  readonly #band: Band;
  /** In cycles. */
  readonly #phase: Drift;
  /** In samples. */
  readonly #delay: Drift;

  /** Absent when the preamble is not there after all. */
  static *onto(profile: Profile, preamble: Preamble, band: Band, start: number): Waiting<Lock | undefined> {
    const fit = yield* preamble.fit(band, start);
    if (!fit) return undefined;
    const rate = basebandRate(profile);
    const wander = CLOCK_WANDER / Math.sqrt(rate);
    const middle = (preamble.length - 1) / 2;
    const phase = new Drift(middle, fit.cycles, fit.offset, {
      value: 0.05,
      rate: 0.1 / preamble.length,
      wander: (wander * profile.carrierHz) / rate,
    });
    return new Lock(band, fit, phase, new Drift(middle, start, 0, { value: 0.3, rate: MAX_CLOCK_ERROR / 2, wander }));
  }

  private constructor(band: Band, fit: Fit, phase: Drift, delay: Drift) {
    this.fit = fit;
    this.certain = fit.certain && fit.match > MIN_CERTAIN_MATCH;
    this.#amplitude = fit.amplitude;
    this.#band = band;
    this.#phase = phase;
    this.#delay = delay;
  }

  /** A copy that follows motion so many times as quick, and noise too. */
  loosened(times: number): Lock {
    const copy = new Lock(this.#band, this.fit, this.#phase.loosened(times), this.#delay.loosened(times));
    copy.#amplitude = this.#amplitude;
    return copy;
  }

  /** Of the carrier, in cycles a sample. */
  get offset(): number {
    return this.#phase.rate;
  }

  positionOf(time: number): number {
    return time + this.#delay.at(time);
  }

  read(filter: PulseFilter, time: number, count: number): Waiting<Iq> {
    const positions = { first: this.positionOf(time), step: 1 + this.#delay.rate, count };
    const carrier = { cycles: -this.#phase.at(time), cyclesPerSample: -this.#phase.rate };
    return this.#band.read(filter, positions, carrier, 1 / this.#amplitude);
  }

  /** Takes what was measured in samples around this time: their phase in radians, and how late they came. */
  correct(time: number, phase: Miss, delay: Miss): void {
    const cycle = 2 * Math.PI;
    this.#phase.correct(time, { error: phase.error / cycle, variance: phase.variance / cycle ** 2 });
    this.#delay.correct(time, { error: clamp(delay.error, -1, 1), variance: delay.variance });
    this.#delay.rate = clamp(this.#delay.rate, -MAX_STRETCH, MAX_STRETCH);
  }

  /** Moves toward a level, given as a ratio to the one expected. A dropout or a click is not followed. */
  followLevel(ratio: number): void {
    if (ratio > 0.5 && ratio < 2) this.#amplitude *= 1 + 0.2 * (ratio - 1);
  }
}
