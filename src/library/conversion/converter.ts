import { namedLayout } from '../../audio/mix/layouts.ts';
import type { Matrix } from '../../audio/mix/matrix.ts';
import { rematrix } from '../../audio/mix/rematrix.ts';
import { correctionFor } from '../../audio/resample/drift.ts';
import { assertFrames, Resampler } from '../../audio/resample/resampler.ts';
import { floatsToArray } from '../../audio/samples/arrays.ts';
import { deinterleave } from '../../audio/samples/interleave.ts';
import { countClipped } from '../../audio/samples/pcm.ts';
import { type Quantizing, quantize } from '../../audio/samples/quantize.ts';
import type { Samples } from '../../audio/samples/samples.ts';
import { STORED_FORMATS } from '../../audio/samples/unpack.ts';
import type { Unshared } from '../../core/bytes.ts';
import { type Warning, Warnings } from '../../core/warnings.ts';
import {
  askedLayout,
  assertFiltering,
  assertOneOf,
  assertRatio,
  inputLayout,
  matrixFor,
  outputLayout,
  quantizingFor,
} from '../../operations/audio/stages.ts';
import { checkOptions } from '../../pipeline/schema/check.ts';
import { framesIn } from '../../pipeline/sound/format.ts';
import { type AudioBlock, floatsOfBlock } from './blocks.ts';
import {
  type AudioConverterOptions,
  arrayFormatOf,
  CONVERTER_OPTIONS,
  type ConverterSettings,
} from './converter-options.ts';

/** A longer gap is a wrong timestamp, and filling it would take all memory. */
const MAX_GAP_MS = 3_600_000;

/** Converts a stream's channels, rate and sample format, and keeps it in step with its timestamps. */
export class AudioConverter<Out extends AudioBlock = AudioBlock> {
  readonly channels: number;
  /** With `ratio`, it may not be a whole number. */
  readonly rate: number;
  /** The gains in use: a row for each output channel. */
  readonly matrix: Matrix;
  /** What was adjusted in the options. */
  readonly warnings: readonly Warning[];
  readonly #settings: ConverterSettings;
  readonly #resampler: Resampler;
  readonly #quantizing: Quantizing | undefined;
  #errors: Float64Array | undefined;
  #clipped = 0;
  #firstMs: number | undefined;
  /** Input frames of silence that come before the next block; when negative, frames to drop. */
  #owedFrames = 0;

  constructor(options: AudioConverterOptions) {
    const settings = checkOptions(CONVERTER_OPTIONS, options);
    const { inRate, inLayout, inChannels = inLayout ? namedLayout(inLayout).channels : 1, rate = inRate } = settings;
    assertOneOf(settings, ['rate', 'ratio']);
    assertFiltering(settings);
    const ratio = settings.ratio ?? rate / inRate;
    assertRatio(ratio, inRate);
    const from = inputLayout({ channels: inChannels }, settings);
    const warnings = new Warnings();
    this.channels = askedLayout(settings)?.channels ?? inChannels;
    this.rate = settings.ratio ? inRate * ratio : rate;
    this.matrix = matrixFor(from, outputLayout(from, this.channels, settings), settings, warnings);
    this.#quantizing = quantizingFor(
      settings,
      { rate: this.rate, channels: this.channels, sample: arrayFormatOf(settings.format) },
      warnings,
    );
    this.warnings = warnings.list();
    this.#settings = settings;
    this.#resampler = new Resampler({ ...settings, ratio, channels: this.channels });
    this.#firstMs = settings.firstMs;
  }

  /** The integer samples so far that were held at full scale. */
  get clipped(): number {
    return this.#clipped;
  }

  /** The input that has gone in and not yet come out. */
  get delayMs(): number {
    return (1000 * (this.#resampler.delay + this.#owedFrames)) / this.#settings.inRate;
  }

  /** The timestamp of the next output frame. */
  get nextMs(): number {
    return (this.#firstMs ?? 0) + (1000 * this.#resampler.framesMade) / this.rate;
  }

  /** Gives all the output that this block allows. `timeMs` is the timestamp of its first frame. */
  push(block: AudioBlock, timeMs?: number): Unshared<Out> {
    const { inFormat } = this.#settings;
    const inChannels = this.matrix[0].length;
    const samples = floatsOfBlock(block, inChannels, inFormat && arrayFormatOf(inFormat));
    assertFrames(samples, inChannels);
    if (timeMs !== undefined) this.#synchronize(timeMs);
    return this.#convert(rematrix(samples, this.matrix), false);
  }

  /** Ends the input, and gives the rest of the output. */
  flush(): Unshared<Out> {
    return this.#convert(new Float64Array(0), true);
  }

  /** Puts so many input frames of silence before the next block, or drops so many when it is negative. */
  shift(frames: number): void {
    if (!Number.isInteger(frames) || (1000 * frames) / this.#settings.inRate > MAX_GAP_MS) {
      throw new RangeError(
        `A gap must be whole frames, and an hour at the most, not ${frames}. After a break, call reset().`,
      );
    }
    this.#owedFrames += frames;
  }

  /** Gains so many frames, or loses them, in the course of the next `overFrames` of output. */
  stretch(frames: number, overFrames: number): void {
    if (!Number.isInteger(overFrames) || !(Math.abs(frames) < overFrames)) {
      throw new RangeError(
        `${frames} frames cannot be spread over ${overFrames}, which must be a larger whole number.`,
      );
    }
    const { ratio } = this.#resampler.settings;
    const stretched = (ratio * overFrames) / (overFrames - frames);
    assertRatio(stretched, this.#settings.inRate);
    this.#resampler.setRatio(stretched);
    this.#resampler.setRatio(ratio, { atFrame: this.#resampler.framesMade + overFrames });
  }

  reset(): void {
    this.#resampler.reset();
    this.#errors = undefined;
    this.#clipped = 0;
    this.#firstMs = this.#settings.firstMs;
    this.#owedFrames = 0;
  }

  #synchronize(timeMs: number): void {
    if (!Number.isFinite(timeMs)) throw new RangeError(`A timestamp must be a number of milliseconds, not ${timeMs}.`);
    const { inRate, firstMs, sync = firstMs === undefined ? 'none' : 'fill', stretchMs } = this.#settings;
    this.#firstMs ??= timeMs - this.nextMs - this.delayMs;
    const isFirst = this.#resampler.framesUsed === 0;
    const { jumpMs, stretch } = correctionFor(timeMs - this.nextMs - this.delayMs, isFirst, {
      ...this.#settings,
      sync,
    });
    const overFrames = Math.ceil((stretchMs * this.rate) / 1000);
    if (jumpMs) this.shift(framesIn(jumpMs, inRate));
    if (stretch) this.stretch(stretch * overFrames, overFrames);
  }

  /** The block after its silence, or less what is to be dropped. */
  #shifted(samples: Samples): Samples {
    const owed = this.#owedFrames * this.channels;
    this.#owedFrames = Math.min(0, owed + samples.length) / this.channels;
    if (owed <= 0) return samples.subarray(Math.abs(owed));
    const padded = new Float64Array(owed + samples.length);
    padded.set(samples, owed);
    return padded;
  }

  #convert(mixed: Samples, last: boolean): Unshared<Out> {
    const { channels } = this;
    const input = this.#shifted(mixed);
    const from = this.#resampler.framesMade;
    // With room to spare, all of the input is used.
    const room = new Float64Array((this.#resampler.framesAvailable(input.length / channels, last) + 1) * channels);
    let samples: Float64Array = room.subarray(0, this.#resampler.process(input, room, last).framesMade * channels);
    if (this.#quantizing) {
      const rounded = quantize(samples, from, this.#quantizing, this.#errors);
      samples = rounded.samples;
      this.#errors = rounded.errors;
      this.#clipped += rounded.clipped;
    }
    const format = arrayFormatOf(this.#settings.format);
    this.#clipped += countClipped(samples, STORED_FORMATS[format]);
    const planar = format !== this.#settings.format;
    const block = planar
      ? deinterleave(samples, channels).map((plane) => floatsToArray(plane, format))
      : floatsToArray(samples, format);
    return block as AudioBlock as Unshared<Out>;
  }
}
