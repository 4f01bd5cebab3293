import { type Samples, type SamplesType, type Signal, typeOf } from '../samples/samples.ts';

/** The latest part of a stream's input, in a ring, read by the stream's own frame numbers. */
export class History implements Signal {
  readonly channels: number;
  /** All that have been added. */
  frames = 0;
  #ring: Samples;
  /** Holds the latest read that crossed the end of the ring. */
  #joined: Samples;

  constructor(channels: number, type: SamplesType, capacityFrames: number) {
    this.channels = channels;
    this.#ring = new type(capacityFrames * channels);
    this.#joined = new type(0);
  }

  read(from: number, frames: number): Samples {
    const length = frames * this.channels;
    const start = (from * this.channels) % this.#ring.length;
    const head = this.#ring.subarray(start, start + length);
    if (head.length === length) return head;
    if (this.#joined.length < length) this.#joined = new (typeOf(head))(length);
    const joined = this.#joined.subarray(0, length);
    joined.set(head);
    joined.set(this.#ring.subarray(0, length - head.length), head.length);
    return joined;
  }

  /** Frames before `oldestNeeded` may be overwritten. */
  add(samples: Samples, oldestNeeded: number): void {
    const first = Math.min(this.frames, Math.max(0, oldestNeeded));
    const needed = (this.frames - first) * this.channels + samples.length;
    if (needed > this.#ring.length) {
      const kept = this.read(first, this.frames - first);
      this.#ring = new (typeOf(kept))(2 * needed);
      this.#write(kept, first);
    }
    this.#write(samples, this.frames);
    this.frames += samples.length / this.channels;
  }

  clone(): History {
    const copy = new History(this.channels, typeOf(this.#ring), 0);
    copy.frames = this.frames;
    copy.#ring = this.#ring.slice();
    return copy;
  }

  #write(samples: Samples, from: number): void {
    const start = (from * this.channels) % this.#ring.length;
    const room = this.#ring.length - start;
    this.#ring.set(samples.subarray(0, room), start);
    this.#ring.set(samples.subarray(room));
  }
}
