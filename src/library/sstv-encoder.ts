import type { Static } from 'typebox';
import { formatOfArray } from '../audio/samples/arrays.ts';
import { packPcm } from '../audio/samples/pcm.ts';
import { Problem } from '../core/problem.ts';
import { playScore } from '../dsp/oscillator.ts';
import { gainOf, type Score, type Tone, tonesOf } from '../dsp/score.ts';
import { SIGNAL_OPTIONS } from '../operations/sstv/options.ts';
import { checkOptions } from '../pipeline/schema/check.ts';
import { choice, record } from '../pipeline/schema/fields.ts';
import { framesIn, soundFormat } from '../pipeline/sound/format.ts';
import { LEVEL, SOUND_OPTIONS } from '../pipeline/sound/options.ts';
import { MATRICES, onYcbcr } from '../sstv/color.ts';
import { scoreTransmission } from '../sstv/encoder.ts';
import type { Mode } from '../sstv/mode.ts';
import { modeById } from '../sstv/modes.ts';
import type { Loose } from './media.ts';

const OPTIONS = record({
  ...SIGNAL_OPTIONS,
  pixelFormat: choice(['rgb', 'gray', 'ycbcr'], {
    default: 'rgb',
    aliases: { grey: 'gray' },
    description: 'What the pixels hold.',
  }),
  rate: SOUND_OPTIONS.rate,
  ppm: SOUND_OPTIONS.ppm,
  level: LEVEL,
});

export type SstvEncoderOptions = Loose<Static<typeof OPTIONS>>;

export type SampleArray = Float32Array | Float64Array | Int32Array | Int16Array | Int8Array | Uint8Array;

/** Long enough that the cost of a call is lost in it, and short enough for the second-level cache. */
const BLOCK_SAMPLES = 65536;

function threeChannels(pixels: Uint8Array, { name, width, height }: Mode, grey: boolean): Uint8Array {
  const needed = width * height * (grey ? 1 : 3);
  if (pixels.byteLength !== needed) {
    const cause = `${name} takes ${width} x ${height} pixels, which is ${needed} bytes, not ${pixels.byteLength}.`;
    throw new Problem(
      400,
      'wrong-size',
      `${cause} Check pixelFormat, or pass a picture file to sstv(), which fits it.`,
    );
  }
  return grey ? new Uint8Array(needed * 3).map((_, index) => pixels[Math.floor(index / 3)]) : pixels;
}

/** One transmission of raw pixels, as tones or as samples in the caller's own buffer. */
export class SstvEncoder {
  readonly rate: number;
  /** Of the whole transmission, in samples. */
  readonly length: number;
  /** The next sample that `read` gives. Set it to go back or skip ahead. */
  position = 0;
  readonly #score: Score;
  readonly #clockRate: number;

  /** `pixels` has exactly the mode's size: one byte a pixel for grey, else three. It is not kept. */
  constructor(pixels: Uint8Array, options: SstvEncoderOptions = {}) {
    const checked = checkOptions(OPTIONS, options);
    const { pixelFormat, range, rate, ppm } = checked;
    const mode = modeById(checked.mode);
    const matrix = pixelFormat === 'ycbcr' ? onYcbcr(MATRICES[range]) : MATRICES[range];
    const keying = { ...checked, gain: gainOf(checked.level) };
    this.#score = scoreTransmission(mode, threeChannels(pixels, mode, pixelFormat === 'gray'), matrix, checked, keying);
    const { layout, clockRate } = soundFormat({ format: 'raw', leadMs: 0, rate, ppm });
    this.rate = layout.rate;
    this.#clockRate = clockRate;
    this.length = framesIn(this.#score.durationMs, clockRate);
  }

  /** A pitch and a length for each tone and each pixel, to drive a synthesiser. Silence is 0 Hz. */
  *tones(): Generator<Tone> {
    const stretch = this.#clockRate / this.rate;
    for (const { hz, ms } of tonesOf(this.#score)) yield { hz: hz / stretch, ms: ms * stretch };
  }

  /** Fills `into` with the next samples, in its own type, and returns how many. Zero means the end. */
  read(into: SampleArray): number {
    const sample = formatOfArray(into);
    if (!sample || sample === 's64') {
      throw new TypeError(
        'Samples go into a Float32Array, Float64Array, Int32Array, Int16Array, Int8Array or Uint8Array.',
      );
    }
    if (!Number.isInteger(this.position) || this.position < 0)
      throw new RangeError('position must be a whole number from 0.');
    const layout = { channels: 1, sample, bigEndian: false };
    const count = Math.max(0, Math.min(into.length, this.length - this.position));
    for (let done = 0; done < count; done += BLOCK_SAMPLES) {
      const samples = playScore(
        this.#score,
        this.#clockRate,
        this.position + done,
        Math.min(BLOCK_SAMPLES, count - done),
      );
      packPcm(samples, layout, new Uint8Array(into.buffer, into.byteOffset + done * into.BYTES_PER_ELEMENT));
    }
    this.position += count;
    return count;
  }

  /** The samples that are left, in new arrays of the given type. */
  *blocks<Samples extends SampleArray>(kind: new (length: number) => Samples): Generator<Samples> {
    while (this.position < this.length) {
      const block = new kind(Math.min(BLOCK_SAMPLES, this.length - this.position));
      this.read(block);
      yield block;
    }
  }
}
