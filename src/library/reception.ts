import { EventEmitter } from 'node:events';
import { LEAST_RATE } from '../operations/sstv/decode/messages.ts';
import { RECEIVER_OPTIONS } from '../operations/sstv/decode/options.ts';
import { PictureMonitor } from '../operations/sstv/receive/monitor.ts';
import { checkOptions } from '../pipeline/schema/check.ts';
import { number, record } from '../pipeline/schema/fields.ts';
import type { Mistuning, Picture, PictureLine, PictureStart, UnknownVis } from '../sstv/receive/events.ts';

export type { Picture as SstvPicture, PictureLine as SstvLine, PictureStart as SstvStart, UnknownVis };

export interface SstvDecoderOptions {
  /** Samples a second. */
  readonly rate: number;
  /** Listens for this mode alone: an id or an alias. */
  readonly mode?: string;
  /** The sender's, in YCbCr modes. By default studio, unless the picture has levels beyond it. */
  readonly range?: 'auto' | 'studio' | 'full';
  /** False leaves a plain discriminator's picture. */
  readonly denoise?: boolean;
}

interface SstvDecoderEvents {
  start: [PictureStart];
  line: [PictureLine];
  picture: [Picture];
  unknownVis: [UnknownVis];
  mistuned: [Mistuning];
}

const OPTIONS = record({
  rate: number(LEAST_RATE, 768_000, { description: 'Samples a second.' }),
  ...RECEIVER_OPTIONS,
});

const SAMPLE_ARRAYS = [Float32Array, Float64Array, Int16Array];

/** Receives SSTV from mono samples as they come. Events are emitted during `push` and `end`. */
export class SstvDecoder extends EventEmitter<SstvDecoderEvents> {
  readonly #monitor: PictureMonitor;
  #ended = false;

  constructor(options: SstvDecoderOptions) {
    super();
    const { rate, ...receiving } = checkOptions(OPTIONS, options);
    this.#monitor = new PictureMonitor({ rate, channels: [0], startMs: 0 }, receiving, {
      start: (start) => this.emit('start', start),
      wantsLines: () => this.listenerCount('line') > 0,
      line: (line) => this.emit('line', line),
      picture: (picture) => this.emit('picture', picture),
      unknownVis: (header) => this.emit('unknownVis', header),
      mistuned: (signal) => this.emit('mistuned', signal),
    });
  }

  /** Any number of samples, at any level up to that of 16-bit integers. The array is not kept. */
  push(samples: Float32Array | Float64Array | Int16Array): void {
    if (this.#ended) throw new Error('This decoder has ended. Make a new one for more audio.');
    if (!SAMPLE_ARRAYS.some((type) => samples instanceof type)) {
      const remedy = 'View raw bytes as one of those, or give a whole file to sstvDecode.';
      throw new TypeError(`push takes a Float32Array, Float64Array or Int16Array. ${remedy}`);
    }
    this.#monitor.push([samples]);
  }

  /** Says that no more audio will come. A picture that is under way is emitted as far as it got. */
  end(): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#monitor.end();
  }
}
