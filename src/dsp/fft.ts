import type { Iq } from './iq.ts';
import { allocIq, putIq, takeIq } from './iq-memory.ts';
import { threadKernel } from './kernel.ts';

type Pass = [from: number, to: number, im: number, groups: number, width: number, twiddles: number, turn: number];

interface FftKernel {
  fftRadix4(...pass: Pass): void;
  fftAnyRadix(...pass: [...Pass, radix: number]): void;
}

function radicesOf(size: number): number[] {
  const radices: number[] = [];
  let rest = size;
  for (; rest % 4 === 0; rest /= 4) radices.push(4);
  for (let factor = 2; rest > 1; factor++) {
    for (; rest % factor === 0; rest /= factor) radices.push(factor);
  }
  return radices;
}

/**
 * The discrete Fourier transform of any size, in place and unscaled. Sizes with small factors are fastest.
 * Arrays of `count * size` hold that many transforms side by side: element n of transform t is at `n * count + t`.
 */
export class Fft {
  readonly size: number;
  readonly #radices: readonly number[];
  readonly #twiddles: Float32Array;

  constructor(size: number) {
    this.size = size;
    this.#radices = radicesOf(size);
    this.#twiddles = new Float32Array(2 * size);
    for (let step = 0; step < size; step++) {
      this.#twiddles[2 * step] = Math.cos((2 * Math.PI * step) / size);
      this.#twiddles[2 * step + 1] = -Math.sin((2 * Math.PI * step) / size);
    }
  }

  forward(samples: Iq): void {
    const kernel = threadKernel();
    const { fftRadix4, fftAnyRadix } = kernel.functions<FftKernel>();
    const { length } = samples.re;
    kernel.scoped(() => {
      const twiddles = kernel.put(this.#twiddles);
      let from = putIq(kernel, samples);
      let to = allocIq(kernel, length);
      let turn = 1;
      for (const radix of this.#radices) {
        const groups = this.size / turn / radix;
        const width = (length / this.size) * turn;
        if (radix === 4) fftRadix4(from.re, to.re, from.im - from.re, groups, width, twiddles, turn);
        else fftAnyRadix(from.re, to.re, from.im - from.re, groups, width, twiddles, turn, radix);
        [from, to] = [to, from];
        turn *= radix;
      }
      takeIq(kernel, from, length, samples);
    });
  }

  /** Exchanging the real and imaginary parts reverses the sense of the transform. */
  inverse({ re, im }: Iq): void {
    this.forward({ re: im, im: re });
  }
}
