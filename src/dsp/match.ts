import { copyIq, energyOf, type Iq, joinIq, partOf, scaleIq, zeroIq } from './iq.ts';
import { putIq } from './iq-memory.ts';
import { threadKernel } from './kernel.ts';

interface MatchKernel {
  runningEnergy(re: number, im: number, count: number, sums: number): void;
  addCorrelations(
    re: number,
    im: number,
    count: number,
    hop: number,
    segmentRe: number,
    segmentIm: number,
    length: number,
    sums: number,
  ): void;
}

/** Beside a loud stretch, the rounding dust of a silent one must not pass for a signal. */
const ENERGY_FLOOR = 1e-10;

/** Looks for a known waveform in segments, each with a phase of its own, so that a carrier offset does not hide it. */
export class Matcher {
  readonly #length: number;
  readonly #starts: readonly number[];
  /** Each has an energy of 1, and is padded with zeros to whole vectors. */
  readonly #segments: Iq;
  readonly #padded: number;

  constructor(waveform: Iq, segments: number) {
    const { length } = waveform.re;
    this.#length = length;
    this.#starts = Array.from({ length: segments }, (_, index) => Math.floor((index * length) / segments));
    this.#padded = 4 * Math.ceil(length / segments / 4);
    this.#segments = joinIq(
      this.#starts.map((start, index) => {
        const segment = zeroIq(this.#padded);
        copyIq(partOf(waveform, start, this.#starts[index + 1]), segment);
        scaleIq(segment, 1 / Math.sqrt(energyOf(segment)));
        return segment;
      }),
    );
  }

  /** For `count` starts, `hop` apart: the share of the energy there, from 0 to 1, that the waveform explains. */
  scores(samples: Iq, from: number, count: number, hop: number): Float32Array {
    const kernel = threadKernel();
    const { runningEnergy, addCorrelations } = kernel.functions<MatchKernel>();
    const span = (count - 1) * hop + this.#length;
    return kernel.scoped(() => {
      const { re, im } = putIq(kernel, samples, from, from + span + 4);
      const segments = putIq(kernel, this.#segments);
      const [sums, energies] = [kernel.alloc(4 * count), kernel.alloc(8 * (span + 1))];
      const scores = kernel.f32(sums, count).fill(0);
      const energy = new Float64Array(kernel.buffer, energies, span + 1);
      runningEnergy(re, im, span, energies);
      if (energy[span] === 0) return scores.slice();
      for (const [index, start] of this.#starts.entries()) {
        const at = 4 * index * this.#padded;
        addCorrelations(
          re + 4 * start,
          im + 4 * start,
          count,
          hop,
          segments.re + at,
          segments.im + at,
          this.#padded,
          sums,
        );
      }
      for (let at = 0; at < count; at++) {
        const heard = energy[at * hop + this.#length] - energy[at * hop] + ENERGY_FLOOR * energy[span];
        scores[at] = (scores[at] * scores[at]) / (this.#starts.length * heard);
      }
      return scores.slice();
    });
  }
}
