import { threadKernel } from '../../dsp/kernel.ts';
import { Planes } from '../samples/planes.ts';
import type { Samples } from '../samples/samples.ts';
import { planesOf, type Signal } from '../samples/signal.ts';
import type { Cursor } from './cursor.ts';
import type { Impulse } from './impulse.ts';
import { directFilter, typeFor } from './plan.ts';
import { filterAtTimes, PIECE_FRAMES, reachOf } from './polyphase.ts';
import { bandOf, type Filtering } from './quality.ts';
import { polynomialTable } from './tables.ts';

/** The ratio moves in a straight line from one value to another over so many output frames, and then stays. */
export interface Glide {
  readonly from: number;
  readonly to: number;
  readonly frames: number;
  readonly filtering: Filtering;
}

/** Below ratio 1 the filter must narrow with the ratio. It does so in steps, always on the safe side. */
const FILTERS_PER_OCTAVE = 64;

const ratioAt = ({ from, to, frames }: Glide, frame: number): number =>
  frame >= frames ? to : from + ((to - from) * frame) / frames;

/** Walks a glide one output frame at a time. */
class Playhead {
  readonly #glide: Glide;
  #filterStep = -1;
  #filter!: Impulse;
  /** Input frames from this output to the next. */
  stride = 0;
  whole: number;
  fraction: number;
  frame: number;

  constructor(glide: Glide, { whole, fraction }: Cursor['time'], frame: number) {
    this.#glide = glide;
    this.whole = whole;
    this.fraction = fraction;
    this.frame = frame;
    this.#tune();
  }

  get filter(): Impulse {
    return this.#filter;
  }

  /** The end of the input that this frame weighs. */
  get inputEnd(): number {
    return reachOf(this.#filter, this.whole, this.whole).end;
  }

  advance(): void {
    const moved = this.fraction + this.stride;
    this.whole += Math.floor(moved);
    this.fraction = moved - Math.floor(moved);
    if (this.frame++ < this.#glide.frames) this.#tune();
  }

  #tune(): void {
    this.stride = 1 / ratioAt(this.#glide, this.frame + 0.5);
    const step = Math.max(0, Math.ceil(FILTERS_PER_OCTAVE * Math.log2(this.stride)));
    if (step !== this.#filterStep)
      this.#filter = directFilter(this.#glide.filtering, 2 ** (-step / FILTERS_PER_OCTAVE));
    this.#filterStep = step;
  }
}

/** Makes frames while the filter stays the same, a piece at the most, and returns how many. */
function makeRun(input: Signal, head: Playhead, filtering: Filtering, out: Samples): number {
  const { filter, whole: origin } = head;
  const times = new Uint32Array(2 * Math.min(PIECE_FRAMES, out.length / input.channels));
  let count = 0;
  for (; 2 * count < times.length && head.filter === filter && head.whole - origin < PIECE_FRAMES; count++) {
    times[2 * count] = head.fraction * 2 ** 32;
    times[2 * count + 1] = head.whole - origin;
    head.advance();
  }
  const type = typeFor(bandOf(filtering), filter);
  const kernel = threadKernel();
  kernel.scoped(() => {
    const table = kernel.put(polynomialTable(filter, type));
    const from = planesOf(input, reachOf(filter, origin, origin + times[2 * count - 1]), type);
    const made = new Planes({ first: 0, end: count }, input.channels, type);
    filterAtTimes(filter, { table, times: kernel.put(times.subarray(0, 2 * count)), origin }, from, made, made);
    made.copyTo(out, made);
  });
  return count;
}

/** A cursor whose ratio has changed, or is changing. */
export class GlidingCursor implements Cursor {
  readonly #glide: Glide;
  readonly #frame: number;
  readonly time: Cursor['time'];

  /** `frame` counts from the start of the glide. */
  constructor(glide: Glide, { whole, fraction }: Cursor['time'], frame = 0) {
    this.#glide = glide;
    this.#frame = frame;
    this.time = { whole, fraction };
  }

  get ratio(): number {
    return ratioAt(this.#glide, this.#frame);
  }

  get oldestInput(): number {
    const head = this.#playhead();
    return reachOf(head.filter, head.whole, head.whole).first;
  }

  inputFor(frames: number): number {
    let end = 0;
    for (const head = this.#playhead(); head.frame < this.#frame + frames; head.advance()) {
      end = Math.max(end, head.inputEnd);
    }
    return end;
  }

  framesFrom(inputFrames: number, ended: boolean, most: number): number {
    const head = this.#playhead();
    // A frame belongs to the output if the input covers half of its stride, which is what rounding the length means.
    const belongs = (): boolean => head.fraction + head.stride / 2 <= inputFrames - head.whole;
    while (head.frame - this.#frame < most && belongs() && (ended || head.inputEnd <= inputFrames)) head.advance();
    return head.frame - this.#frame;
  }

  after(frames: number): Cursor {
    const head = this.#playhead();
    while (head.frame < this.#frame + frames) head.advance();
    return new GlidingCursor(this.#glide, head, head.frame);
  }

  make(input: Signal, out: Samples): Cursor {
    const head = this.#playhead();
    for (let filled = 0; filled < out.length; ) {
      filled += input.channels * makeRun(input, head, this.#glide.filtering, out.subarray(filled));
    }
    return new GlidingCursor(this.#glide, head, head.frame);
  }

  #playhead(): Playhead {
    return new Playhead(this.#glide, this.time, this.#frame);
  }
}
