import type { Samples, SamplesType } from '../samples/samples.ts';
import type { Signal } from '../samples/signal.ts';
import { type Plan, planFor } from './plan.ts';
import type { Filtering } from './quality.ts';
import { Fraction } from './ratio.ts';
import { runPlan } from './resample.ts';

/** A stream's place in its input, at the next output frame, and how it moves on. It never changes. */
export interface Cursor {
  readonly ratio: number;
  /** Where the next output frame lies in the input. */
  readonly time: { readonly whole: number; readonly fraction: number };
  /** The earliest input frame that is still needed. */
  readonly oldestInput: number;
  /** How long the input must be for so many more frames to be made. */
  inputFor(frames: number): number;
  /** How many frames, up to `most`, can be made from an input of this length, which may be all that there is. */
  framesFrom(inputFrames: number, ended: boolean, most: number): number;
  after(frames: number): Cursor;
  /** Fills `out`, and gives the cursor after it. */
  make(input: Signal, out: Samples): Cursor;
}

const NOTHING = new Float32Array(0);

/** A cursor at one ratio, from the start of the stream. */
export class SteadyCursor implements Cursor {
  readonly #ratio: Fraction;
  readonly #plan: Plan;
  readonly #next: number;
  /** The rest of a tile that was begun. */
  readonly #ahead: Samples;

  private constructor(ratio: Fraction, plan: Plan, next: number, ahead: Samples) {
    this.#ratio = ratio;
    this.#plan = plan;
    this.#next = next;
    this.#ahead = ahead;
  }

  static start(ratio: number, filtering: Filtering): SteadyCursor {
    const fraction = Fraction.of(ratio);
    return new SteadyCursor(fraction, planFor(fraction, filtering), 0, NOTHING);
  }

  get type(): SamplesType {
    return this.#plan.type;
  }

  get ratio(): number {
    return this.#ratio.value;
  }

  get time(): Cursor['time'] {
    const { whole, phase } = this.#ratio.timeOf(this.#next);
    return { whole, fraction: Number(phase) / Number(this.#ratio.up) };
  }

  get oldestInput(): number {
    return this.#plan.inputOf({ first: this.#next, end: this.#next + 1 }).first;
  }

  inputFor(frames: number): number {
    return this.#plan.inputOf({ first: this.#next, end: this.#next + frames }).end;
  }

  framesFrom(inputFrames: number, ended: boolean, most: number): number {
    let high = Math.min(most, this.#ratio.scale(inputFrames) - this.#next);
    if (ended) return high;
    if (high < 1 || this.inputFor(1) > inputFrames) return 0;
    let low = 1;
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      // The frames of a tile all need the same input.
      const frame = this.#next + middle - 1;
      const { first, end } = this.#plan.tileOf?.(frame) ?? { first: frame, end: frame + 1 };
      if (this.inputFor(middle) <= inputFrames) low = Math.min(high, end - this.#next);
      else high = first - this.#next;
    }
    return low;
  }

  after(frames: number, ahead: Samples = NOTHING): SteadyCursor {
    return new SteadyCursor(this.#ratio, this.#plan, this.#next + frames, ahead);
  }

  make(input: Signal, out: Samples): SteadyCursor {
    const { channels } = input;
    const frames = out.length / channels;
    const ready = this.#ahead.subarray(0, out.length);
    out.set(ready);
    if (ready.length === out.length) return this.after(frames, this.#ahead.subarray(out.length));

    // Whole tiles go straight out. One that is begun is made whole and kept, so that small reads cost no more.
    const from = this.#next + ready.length / channels;
    const end = this.#next + frames;
    const last = this.#plan.tileOf?.(end - 1);
    const begun = last && last.end > end ? { first: Math.max(from, last.first), end: last.end } : { first: end, end };
    const straight = (begun.first - this.#next) * channels;
    if (begun.first > from) runPlan(this.#plan, input, from, out.subarray(ready.length, straight));
    if (begun.first === end) return this.after(frames);
    const tile = new this.#plan.type((begun.end - begun.first) * channels);
    runPlan(this.#plan, input, begun.first, tile);
    out.set(tile.subarray(0, out.length - straight), straight);
    return this.after(frames, tile.subarray(out.length - straight));
  }
}
