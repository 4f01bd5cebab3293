import type { Samples } from '../samples/samples.ts';
import { type Cursor, SteadyCursor } from './cursor.ts';
import { GlidingCursor } from './glide.ts';
import { History } from './history.ts';
import { directFilter } from './plan.ts';
import { MAX_RATIO } from './ratio.ts';
import type { Resampling } from './resample.ts';

export interface ResamplerSettings extends Resampling {
  /** 1 by default. Frames are interleaved. */
  readonly channels?: number;
}

export interface RatioChange {
  /** The ratio glides in a straight line over so many output frames. By default it steps. */
  readonly overFrames?: number;
  /** The output frame at which the change begins. By default, the next. */
  readonly atFrame?: number;
}

export interface Progress {
  readonly framesUsed: number;
  readonly framesMade: number;
}

/** Gives the next block of input, or nothing at the end. */
export type SampleSource = () => Samples | null | undefined;

type Change = Required<RatioChange> & { readonly ratio: number };

/** Input is taken in this much at a time, so that one large call needs no large copy. */
const INTAKE_FRAMES = 32768;

export function assertFrames(samples: Samples, channels: number): void {
  if (!(samples instanceof Float32Array || samples instanceof Float64Array)) {
    throw new TypeError('Samples must be a Float32Array or a Float64Array. convertSamples() makes them from integers.');
  }
  if (samples.length % channels > 0) {
    throw new RangeError(`${samples.length} samples are not whole frames of ${channels} channels.`);
  }
}

function assertCount(frames: number): void {
  if (!Number.isSafeInteger(frames) || frames < 0) {
    throw new RangeError(`A count of frames must be a whole number from 0, not ${frames}.`);
  }
}

/** Resamples a stream. The output never depends on how the input or the output is cut into blocks. */
export class Resampler {
  readonly settings: ResamplerSettings;
  readonly channels: number;
  readonly #start: SteadyCursor;
  /** How far back the longest filter reaches, which a change of ratio may call for at any time. */
  readonly #longestReach: number;
  #cursor: Cursor;
  #input: History;
  #changes: readonly Change[] = [];
  #framesMade = 0;
  #ended = false;

  constructor(settings: ResamplerSettings) {
    this.settings = settings;
    this.channels = settings.channels ?? 1;
    this.#start = SteadyCursor.start(settings.ratio, settings);
    this.#longestReach = directFilter(settings, 1 / MAX_RATIO).taps / 2;
    this.#cursor = this.#start;
    this.#input = this.#emptyHistory();
  }

  /** At the next output frame. */
  get ratio(): number {
    return this.#cursor.ratio;
  }

  get framesUsed(): number {
    return this.#input.frames;
  }

  get framesMade(): number {
    return this.#framesMade;
  }

  /** The input that is held inside, in input frames: all that was used, less the time of the next output frame. */
  get delay(): number {
    const { whole, fraction } = this.#cursor.time;
    return Math.max(0, this.#input.frames - whole - fraction);
  }

  /** How many more input frames it takes to make so many output frames. */
  inputNeeded(frames: number): number {
    assertCount(frames);
    let end = 0;
    for (const [cursor, length] of this.#legs(frames)) end = Math.max(end, cursor.inputFor(length));
    return this.#ended ? 0 : Math.max(0, end - this.#input.frames);
  }

  /** How many output frames so many more input frames would give, and with `ending` the flush too. */
  framesAvailable(moreInput = 0, ending: boolean = this.#ended): number {
    assertCount(moreInput);
    let total = 0;
    for (const [cursor, length] of this.#legs(Infinity)) {
      const frames = cursor.framesFrom(this.#input.frames + moreInput, ending, length);
      total += frames;
      if (frames < length) break;
    }
    return total;
  }

  /** Changes that were set for later frames than this one are forgotten. */
  setRatio(ratio: number, { overFrames = 0, atFrame = this.#framesMade }: RatioChange = {}): void {
    if (atFrame < this.#framesMade) {
      throw new RangeError(`Frame ${atFrame} has been made already. The next is ${this.#framesMade}.`);
    }
    this.#changes = [...this.#changes.filter((change) => change.atFrame <= atFrame), { ratio, overFrames, atFrame }];
    this.#applyDueChanges();
  }

  /** Uses as much input as it takes to fill `output`, or all of it. `last` says that no input follows this. */
  process(input: Samples, output: Samples, last = false): Progress {
    const { channels } = this;
    const offered = this.#framesIn(input);
    assertFrames(output, 1);
    const room = Math.floor(output.length / channels);
    let framesUsed = 0;
    let framesMade = 0;
    for (;;) {
      if (last && framesUsed === offered) this.#ended = true;
      framesMade += this.#make(output.subarray(framesMade * channels, room * channels));
      if (framesMade === room || framesUsed === offered) return { framesUsed, framesMade };
      const wanted = this.inputNeeded(Math.min(room - framesMade, INTAKE_FRAMES));
      const taken = Math.min(offered - framesUsed, INTAKE_FRAMES, Math.max(1, wanted));
      this.#take(input.subarray(framesUsed * channels, (framesUsed + taken) * channels));
      framesUsed += taken;
    }
  }

  /** Uses all of the input, and gives all the output that it allows. */
  push(input: Samples): Float32Array<ArrayBuffer> {
    const output = new Float32Array(this.framesAvailable(this.#framesIn(input)) * this.channels);
    const { framesUsed } = this.process(input, output);
    this.#take(input.subarray(framesUsed * this.channels));
    return output;
  }

  /** Ends the input, and gives the rest of the output. */
  flush(): Float32Array<ArrayBuffer> {
    this.#ended = true;
    return this.push(new Float32Array(0));
  }

  /** Gives so many frames, asking `source` for input as it is needed. Fewer come only at the end. */
  pull(frames: number, source: SampleSource): Float32Array<ArrayBuffer> {
    assertCount(frames);
    const output = new Float32Array(frames * this.channels);
    let filled = this.#make(output) * this.channels;
    while (filled < output.length && !this.#ended) {
      const block = source();
      if (block && this.#framesIn(block) > 0) this.#take(block);
      else this.#ended = true;
      filled += this.#make(output.subarray(filled)) * this.channels;
    }
    return output.subarray(0, filled);
  }

  /** Back to the start, and to the first ratio. */
  reset(): void {
    this.#cursor = this.#start;
    this.#input = this.#emptyHistory();
    this.#changes = [];
    this.#framesMade = 0;
    this.#ended = false;
  }

  /** A copy that goes on by itself from this point. */
  clone(): this {
    const copy = new (this.constructor as new (settings: ResamplerSettings) => this)(this.settings);
    copy.#cursor = this.#cursor;
    copy.#input = this.#input.clone();
    copy.#changes = this.#changes;
    copy.#framesMade = this.#framesMade;
    copy.#ended = this.#ended;
    return copy;
  }

  #framesIn(input: Samples): number {
    if (this.#ended && input.length > 0) throw new RangeError('The input has ended. Call reset() to begin another.');
    assertFrames(input, this.channels);
    return input.length / this.channels;
  }

  #emptyHistory(): History {
    return new History(this.channels, this.#start.type, this.#longestReach + 2 * INTAKE_FRAMES);
  }

  #take(samples: Samples): void {
    this.#input.add(samples, Math.min(this.#cursor.oldestInput, this.#cursor.time.whole - this.#longestReach));
  }

  #changed(cursor: Cursor, { ratio, overFrames }: Change): Cursor {
    return new GlidingCursor(
      { from: cursor.ratio, to: ratio, frames: overFrames, filtering: this.settings },
      cursor.time,
    );
  }

  #applyDueChanges(): void {
    while (this.#changes[0]?.atFrame === this.#framesMade) {
      this.#cursor = this.#changed(this.#cursor, this.#changes[0]);
      this.#changes = this.#changes.slice(1);
    }
  }

  /** The cursors of the next so many output frames, each with the frames for which it holds. */
  *#legs(frames: number): Generator<readonly [Cursor, number]> {
    const end = this.#framesMade + frames;
    let cursor = this.#cursor;
    let at = this.#framesMade;
    for (const change of this.#changes) {
      if (change.atFrame >= end) break;
      if (change.atFrame > at) yield [cursor, change.atFrame - at];
      cursor = this.#changed(cursor.after(change.atFrame - at), change);
      at = change.atFrame;
    }
    if (end > at) yield [cursor, end - at];
  }

  /** Fills as much of `output` as the input so far allows, and returns the frames. */
  #make(output: Samples): number {
    const { channels } = this;
    for (let made = 0; ; ) {
      const untilChange = (this.#changes[0]?.atFrame ?? Infinity) - this.#framesMade;
      const most = Math.min(output.length / channels - made, untilChange);
      const frames = this.#cursor.framesFrom(this.#input.frames, this.#ended, most);
      if (frames <= 0) return made;
      this.#cursor = this.#cursor.make(this.#input, output.subarray(made * channels, (made + frames) * channels));
      this.#framesMade += frames;
      made += frames;
      this.#applyDueChanges();
    }
  }
}
