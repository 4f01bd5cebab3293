import type { Planes, Span } from '../samples/planes.ts';
import { type Samples, type SamplesType, typeOf } from '../samples/samples.ts';
import { putSamples, type Signal } from '../samples/signal.ts';

/** The latest part of a stream's input, in a ring, read by the stream's own frame numbers. */
export class History implements Signal {
  readonly channels: number;
  /** All that have been added. */
  frames = 0;
  #ring: Samples;

  constructor(channels: number, type: SamplesType, capacityFrames: number) {
    this.channels = channels;
    this.#ring = new type(capacityFrames * channels);
  }

  fill(planes: Planes, span: Span): void {
    let { first } = span;
    for (const part of this.#parts(span)) {
      const end = first + part.length / this.channels;
      putSamples(planes, { first, end }, part);
      first = end;
    }
  }

  /** Frames before `oldestNeeded` may be overwritten. */
  add(samples: Samples, oldestNeeded: number): void {
    const first = Math.min(this.frames, Math.max(0, oldestNeeded));
    const needed = (this.frames - first) * this.channels + samples.length;
    if (needed > this.#ring.length) {
      const [head, tail] = this.#parts({ first, end: this.frames });
      this.#ring = new (typeOf(head))(2 * needed);
      this.#write(head, first);
      this.#write(tail, first + head.length / this.channels);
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

  /** A span up to the end of the ring, and the rest of it from the start. */
  #parts({ first, end }: Span): [Samples, Samples] {
    const length = (end - first) * this.channels;
    const start = (first * this.channels) % this.#ring.length;
    const head = this.#ring.subarray(start, start + length);
    return [head, this.#ring.subarray(0, length - head.length)];
  }

  #write(samples: Samples, from: number): void {
    const start = (from * this.channels) % this.#ring.length;
    const room = this.#ring.length - start;
    this.#ring.set(samples.subarray(0, room), start);
    this.#ring.set(samples.subarray(room));
  }
}
