import { type Samples, type SamplesType, type Signal, typeOf } from '../samples.ts';

/** The latest part of a stream's input, read by the stream's own frame numbers. */
export class History implements Signal {
  readonly channels: number;
  /** All that have been added. */
  frames = 0;
  #first = 0;
  #samples: Samples;

  constructor(channels: number, type: SamplesType) {
    this.channels = channels;
    this.#samples = new type(0);
  }

  read(from: number, frames: number): Samples {
    const start = (from - this.#first) * this.channels;
    return this.#samples.subarray(start, start + frames * this.channels);
  }

  /** Frames before `oldestNeeded` may be forgotten to make room. */
  add(samples: Samples, oldestNeeded: () => number): void {
    if ((this.frames - this.#first) * this.channels + samples.length > this.#samples.length) {
      const first = Math.min(this.frames, Math.max(this.#first, oldestNeeded()));
      const kept = this.read(first, this.frames - first);
      const needed = kept.length + samples.length;
      if (2 * needed > this.#samples.length) this.#samples = new (typeOf(kept))(3 * needed);
      this.#samples.set(kept);
      this.#first = first;
    }
    this.#samples.set(samples, (this.frames - this.#first) * this.channels);
    this.frames += samples.length / this.channels;
  }

  clone(): History {
    const copy = new History(this.channels, typeOf(this.#samples));
    copy.frames = this.frames;
    copy.#first = this.#first;
    copy.#samples = this.read(this.#first, this.frames - this.#first).slice();
    return copy;
  }
}
