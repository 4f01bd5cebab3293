import { Downconverter } from '../../dsp/downconverter.ts';
import type { Iq } from '../../dsp/iq.ts';
import type { Kernel } from '../../dsp/kernel.ts';
import { lowPassTaps } from '../../dsp/low-pass.ts';
import { clamp } from '../../dsp/statistics.ts';

interface ToneKernel {
  sumTone(out: number, i: number, q: number, from: number, to: number, origin: number, cyclesPerSample: number): void;
  sumHannPowers(
    scratch: number,
    i: number,
    q: number,
    from: number,
    to: number,
    firstCycles: number,
    count: number,
  ): number;
  envelopeFlutter(i: number, q: number, count: number): number;
  meanPower(i: number, q: number, count: number): number;
  sumTurns(out: number, i: number, q: number, from: number, to: number): void;
}

export const CENTER_HZ = 1900;
/** As wide as it can be while it shuts out mains hum and its first harmonics. */
const CHANNEL = { passHz: 1170, stopHz: 1730, stopDb: 50 };
export const CHANNEL_HZ = CHANNEL.passHz + CHANNEL.stopHz;
const LEAST_RATE = 4000;

/** The longest picture, what is kept before it, and what is awaited after it. Untouched memory costs nothing. */
const CAPACITY_MS = 700_000;
/** Old signal is dropped this much at a time. */
const DROP_MS = 60_000;
/** Silence for filters and windows to reach into: this much before the signal, and twice this after. */
const MARGIN_MS = 2000;

export interface Complex {
  readonly re: number;
  readonly im: number;
}

/** A tone's mean amplitude and phase over a window. */
export interface Reading extends Complex {
  readonly power: number;
  /** Of everything in the channel. */
  readonly totalPower: number;
}

/** How far `a` is ahead of `b`, in cycles. */
export const cyclesBetween = (a: Complex, b: Complex): number =>
  Math.atan2(a.im * b.re - a.re * b.im, a.re * b.re + a.im * b.im) / (2 * Math.PI);

/** The recent past of the SSTV channel as complex samples, addressed by time since the recording began. */
export class Baseband {
  /** Holds the samples. Others allocate in it only inside `scoped`, or once for good. */
  readonly kernel: Kernel;
  readonly rate: number;
  readonly iAt: number;
  readonly qAt: number;
  readonly #tones: ToneKernel;
  readonly #sumsAt: number;
  #sums: Float32Array = new Float32Array(0);
  readonly #converter: Downconverter;
  readonly #margin: number;
  readonly #capacity: number;
  #dropped = 0;
  #count = 0;

  constructor(audioRate: number, kernel: Kernel) {
    const decimation = Math.max(1, Math.floor(audioRate / LEAST_RATE));
    const taps = lowPassTaps({ rate: audioRate, ...CHANNEL });
    this.#converter = new Downconverter({ rate: audioRate, centerHz: CENTER_HZ, decimation, taps });
    this.rate = audioRate / decimation;
    this.#margin = Math.ceil((MARGIN_MS * this.rate) / 1000);
    this.#capacity = Math.ceil((CAPACITY_MS * this.rate) / 1000);
    this.kernel = kernel;
    this.#tones = kernel.functions<ToneKernel>();
    this.#sumsAt = kernel.alloc(16);
    this.iAt = kernel.alloc((this.#capacity + 3 * this.#margin) * 4);
    this.qAt = kernel.alloc((this.#capacity + 3 * this.#margin) * 4);
    for (const at of [this.iAt, this.qAt]) kernel.f32(at, 3 * this.#margin).fill(0);
  }

  get endMs(): number {
    return ((this.#dropped + this.#count) * 1000) / this.rate;
  }

  append(samples: Float32Array): void {
    this.#store(this.#converter.push(samples));
  }

  /** Call once, when the recording has ended. */
  flush(): void {
    this.#store(this.#converter.flush());
  }

  /** Nothing before this time will be asked for again. */
  release(ms: number): void {
    const spare = Math.floor(this.position(ms)) - this.#margin;
    if (spare < (DROP_MS * this.rate) / 1000) return;
    for (const at of [this.iAt, this.qAt]) {
      const held = this.kernel.f32(at + this.#margin * 4, this.#count);
      held.copyWithin(0, spare).fill(0, this.#count - spare);
    }
    this.#dropped += spare;
    this.#count -= spare;
  }

  /** Where a time lies in the arrays, in samples. Times that are not held give a place in the silent margins. */
  position(ms: number): number {
    return this.#margin + clamp((ms * this.rate) / 1000 - this.#dropped, -this.#margin, this.#count + this.#margin / 2);
  }

  /** Its phase is that at `originMs`. */
  tone(hz: number, fromMs: number, toMs: number, originMs = fromMs): Reading {
    const from = this.position(fromMs);
    const length = ((toMs - fromMs) * this.rate) / 1000;
    const cyclesPerSample = (hz - CENTER_HZ) / this.rate;
    this.#tones.sumTone(
      this.#sumsAt,
      this.iAt,
      this.qAt,
      from,
      from + length,
      this.position(originMs),
      cyclesPerSample,
    );
    const sums = this.#results();
    const re = sums[0] / length;
    const im = sums[1] / length;
    return { re, im, power: re * re + im * im, totalPower: sums[2] / length };
  }

  /** The power in each hertz, over so many pitches from `hz` up that lie a cycle of the window apart. */
  density(hz: number, count: number, fromMs: number, toMs: number): number {
    const from = this.position(fromMs);
    const length = ((toMs - fromMs) * this.rate) / 1000;
    const cycles = (hz - CENTER_HZ) / this.rate;
    const sum = this.#tones.sumHannPowers(this.#sumsAt, this.iAt, this.qAt, from, from + length, cycles, count);
    return sum / count / length / this.rate;
  }

  /** The mean pitch over windows of one length. Noise draws it toward the centre of the channel. */
  pitch(startsMs: readonly number[], lengthMs: number): number {
    let re = 0;
    let im = 0;
    for (const ms of startsMs) {
      this.#tones.sumTurns(this.#sumsAt, this.iAt, this.qAt, this.position(ms), this.position(ms + lengthMs));
      re += this.#results()[0];
      im += this.#results()[1];
    }
    return CENTER_HZ + (Math.atan2(im, re) * this.rate) / (2 * Math.PI);
  }

  /** Of everything in the channel, to the nearest four samples. */
  power(fromMs: number, toMs: number): number {
    return this.#over(this.#tones.meanPower, fromMs, toMs);
  }

  /** How unevenly the power runs: 0 for one tone at a time, and 1 for noise. Slow fading does not count. */
  flutter(fromMs: number, toMs: number): number {
    return this.#over(this.#tones.envelopeFlutter, fromMs, toMs);
  }

  #over(measure: ToneKernel['meanPower'], fromMs: number, toMs: number): number {
    const from = Math.floor(this.position(fromMs));
    return measure(this.iAt + from * 4, this.qAt + from * 4, Math.max(4, Math.floor(this.position(toMs)) - from));
  }

  #results(): Float32Array {
    // The view is emptied whenever the kernel's memory grows.
    if (this.#sums.length === 0) this.#sums = this.kernel.f32(this.#sumsAt, 4);
    return this.#sums;
  }

  #store({ re, im }: Iq): void {
    for (const [at, values] of [
      [this.iAt, re],
      [this.qAt, im],
    ] as const) {
      this.kernel.f32(at + this.#margin * 4, this.#capacity).set(values, this.#count);
      this.kernel.f32(at + (this.#count + 3 * this.#margin) * 4, values.length).fill(0);
    }
    this.#count += re.length;
  }
}
