import type { Iq } from './iq.ts';
import { threadKernel } from './kernel.ts';

interface DownconverterKernel {
  downconvert(
    outI: number,
    outQ: number,
    count: number,
    samples: number,
    decimation: number,
    tapsRe: number,
    tapsIm: number,
    tapCount: number,
    firstPhase: number,
    phaseStep: number,
  ): void;
}

export interface Downconversion {
  readonly rate: number;
  /** The pitch that becomes 0 Hz. */
  readonly centerHz: number;
  /** A whole number of input samples for each output. */
  readonly decimation: number;
  /** A low-pass at the input's rate, of odd length. */
  readonly taps: ArrayLike<number>;
}

/**
 * Mixes a stream of real samples down to complex baseband, filters and decimates it. There is no delay: output n is
 * centred on input n * decimation. A cosine of peak 1 at `centerHz` becomes 1 + 0j. Block sizes do not change the result.
 */
export class Downconverter {
  readonly #decimation: number;
  readonly #tapsRe: Float32Array;
  readonly #tapsIm: Float32Array;
  readonly #phaseStep: number;
  readonly #halfTaps: number;
  /** The input from the first tap of the next output on. */
  readonly #held: Float32Array;
  #heldCount: number;
  #phase = 0;

  constructor({ rate, centerHz, decimation, taps }: Downconversion) {
    const length = Math.ceil(Math.max(taps.length, decimation) / 4) * 4;
    const half = (taps.length - 1) / 2;
    const turned = (part: (radians: number) => number): Float32Array =>
      Float32Array.from(
        { length },
        (_, tap) => 2 * (taps[tap] ?? 0) * part((2 * Math.PI * centerHz * (half - tap)) / rate),
      );
    this.#tapsRe = turned(Math.cos);
    this.#tapsIm = turned(Math.sin);
    this.#decimation = decimation;
    this.#phaseStep = Math.round(((centerHz * decimation) / rate) * 2 ** 32) | 0;
    this.#held = new Float32Array(length);
    this.#halfTaps = half;
    this.#heldCount = half;
  }

  /** The outputs that these samples complete. They lie in the thread's kernel: copy them before anything else runs there. */
  push(samples: Float32Array): Iq {
    const kernel = threadKernel();
    const tapCount = this.#tapsRe.length;
    const total = this.#heldCount + samples.length;
    const count = Math.max(0, Math.floor((total - tapCount) / this.#decimation) + 1);
    return kernel.scoped(() => {
      const [outI, outQ] = [kernel.alloc(count * 4), kernel.alloc(count * 4)];
      const [tapsRe, tapsIm] = [kernel.put(this.#tapsRe), kernel.put(this.#tapsIm)];
      const inputAt = kernel.alloc((total + 3 * this.#decimation) * 4);
      const input = kernel.f32(inputAt, total);
      input.set(this.#held.subarray(0, this.#heldCount));
      input.set(samples, this.#heldCount);
      kernel
        .functions<DownconverterKernel>()
        .downconvert(
          outI,
          outQ,
          count,
          inputAt,
          this.#decimation,
          tapsRe,
          tapsIm,
          tapCount,
          this.#phase,
          this.#phaseStep,
        );
      this.#phase = (this.#phase + Math.imul(count, this.#phaseStep)) | 0;
      this.#held.set(input.subarray(count * this.#decimation));
      this.#heldCount = total - count * this.#decimation;
      return { re: kernel.f32(outI, count), im: kernel.f32(outQ, count) };
    });
  }

  /** The last outputs, up to the one centred on the last sample, as if silence followed. */
  flush(): Iq {
    return this.push(new Float32Array(this.#tapsRe.length - 1 - this.#halfTaps));
  }
}
