import { threadKernel } from '../../dsp/kernel.ts';
import { NOISES, type Shaping } from './dither.ts';
import { BLOCK_SAMPLES, type Samples } from './samples.ts';

/** How to round to a depth. Plain data. */
export interface Quantizing extends Shaping {
  readonly bits: number;
  /** Multiplies the noise. */
  readonly scale: number;
  readonly channels: number;
}

export interface Quantized {
  readonly samples: Float64Array;
  /** Each channel's latest errors, which the next block needs. */
  readonly errors: Float64Array;
  readonly clipped: number;
}

interface DitherKernel {
  quantizeChannel(
    at: number,
    frames: number,
    channels: number,
    fullScale: number,
    noise: number,
    noiseScale: number,
    place: bigint,
    weights: number,
    taps: number,
    errors: number,
  ): number;
}

/** Each channel takes its noise from a stretch of its own. */
const placeOf = (channel: number, frame: number): bigint => (BigInt(channel) << 48n) + BigInt(frame + 1);

/** Rounds `samples` and brings `errors` up to date, both in place, and returns how many samples clipped. */
function quantizeBlock(samples: Float64Array, from: number, quantizing: Quantizing, errors: Float64Array): number {
  const { bits, noise, scale, weights, channels } = quantizing;
  const kernel = threadKernel();
  const { quantizeChannel } = kernel.functions<DitherKernel>();
  const doubles = (address: number, length: number): Float64Array => new Float64Array(kernel.buffer, address, length);
  const frames = samples.length / channels;
  const taps = weights.length;
  return kernel.scoped(() => {
    const at = kernel.put(samples);
    const filter = kernel.put(Float64Array.from(weights).reverse());
    const history = kernel.alloc(8 * (taps + frames));
    let clipped = 0;
    for (let channel = 0; channel < channels; channel++) {
      const own = errors.subarray(channel * taps, (channel + 1) * taps);
      const dither = [NOISES.indexOf(noise), scale, placeOf(channel, from)] as const;
      doubles(history, taps).set(own);
      clipped += quantizeChannel(at + 8 * channel, frames, channels, 2 ** (bits - 1), ...dither, filter, taps, history);
      own.set(doubles(history + 8 * frames, taps));
    }
    samples.set(doubles(at, samples.length));
    return clipped;
  });
}

/** Rounds interleaved frames, which begin at frame `from` of their stream. `earlier` is the block before's `errors`. */
export function quantize(input: Samples, from: number, quantizing: Quantizing, earlier?: Float64Array): Quantized {
  const { channels, weights } = quantizing;
  const samples = new Float64Array(input);
  const errors = earlier?.slice() ?? new Float64Array(channels * weights.length);
  const blockFrames = Math.ceil(BLOCK_SAMPLES / channels);
  let clipped = 0;
  for (let frame = 0; frame * channels < samples.length; frame += blockFrames) {
    const block = samples.subarray(frame * channels, (frame + blockFrames) * channels);
    clipped += quantizeBlock(block, from + frame, quantizing, errors);
  }
  return { samples, errors, clipped };
}
