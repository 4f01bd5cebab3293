import { energyOf, type Iq, innerProduct, partOf } from '../../dsp/iq.ts';
import { Matcher } from '../../dsp/match.ts';
import { clamp } from '../../dsp/statistics.ts';
import { basebandRate, type Profile } from '../profile.ts';
import { type Band, type LowPass, type Waiting, wideFilter } from './band.ts';

/** The most that the sender's clock, or its motion, is expected to move the carrier, as a fraction. */
export const MAX_CLOCK_ERROR = 1e-3;
/** A segment's correlation survives this many cycles of offset. */
const SEGMENT_CYCLES = 0.5;
const MIN_SEGMENTS = 4;
/** Bounds the search for the offset, however slow the profile. */
const MAX_SEGMENTS_PER_RUN = 12;
const PIECES_PER_SEGMENT = 4;
const OFFSET_STEPS = 4;
const SEARCH_STARTS = 128;
/** Each step takes a match that noise reaches about once in e^surprise tries. */
const SURPRISE = { worthFitting: 9, worthReading: 12, certain: 45 };

/** Where the top of a parabola through three evenly spaced values lies, from the middle one. */
function vertex(before: number, at: number, after: number): number {
  const bend = 2 * at - before - after;
  return bend > 0 ? clamp((after - before) / (2 * bend), -0.5, 0.5) : 0;
}

/** How a preamble was heard. */
export interface Fit {
  /** The share of the energy that it explains. */
  readonly match: number;
  /** Noise could not have matched so well. */
  readonly certain: boolean;
  readonly amplitude: number;
  /** The carrier's offset in cycles a sample, and its phase in cycles at the preamble's middle. */
  readonly offset: number;
  readonly cycles: number;
}

interface Parts {
  /** The stretches in which the waveform keeps its phase. */
  readonly runs: number;
  /** Samples between the starts that are tried. */
  readonly hop: number;
}

/** The known start of a frame. */
export class Preamble {
  readonly length: number;
  readonly #matcher: Matcher;
  readonly #segments: number;
  readonly #pieces: readonly { from: number; middle: number; waveform: Iq }[];
  readonly #energy: number;
  readonly #parts: Parts;
  /** How many samples of filtered noise are independent. */
  readonly #freedom: number;

  constructor(profile: Profile, waveform: Iq, { cutoff }: LowPass, parts: Parts = { runs: 1, hop: 1 }) {
    const { length } = waveform.re;
    const cycles = (length * MAX_CLOCK_ERROR * profile.carrierHz) / basebandRate(profile);
    this.length = length;
    this.#parts = parts;
    const perRun = Math.ceil(Math.max(MIN_SEGMENTS, cycles / SEGMENT_CYCLES) / parts.runs);
    this.#segments =
      parts.runs * Math.min(perRun, MAX_SEGMENTS_PER_RUN, Math.ceil(length / parts.runs / PIECES_PER_SEGMENT));
    this.#matcher = new Matcher(waveform, this.#segments);
    this.#energy = energyOf(waveform);
    this.#freedom = 2 * cutoff * length;
    const count = PIECES_PER_SEGMENT * this.#segments;
    this.#pieces = Array.from({ length: count }, (_, piece) => {
      const [from, to] = [piece, piece + 1].map((edge) => Math.floor((edge * length) / count));
      return { from, middle: (from + to - length) / 2, waveform: partOf(waveform, from, to) };
    });
  }

  /** The match that noise reaches about once in e^surprise tries, when so many parts may each take their own phase. */
  #chance(surprise: number, parts: number): number {
    return 1 - Math.exp(-(surprise + 0.8 * (parts - 1) + 2 * Math.sqrt(parts - 1)) / this.#freedom);
  }

  /** The next start, from a position on, that scores better than noise does and than any within a preamble after it. */
  *find(band: Band, position: number): Waiting<number> {
    const { hop } = this.#parts;
    const threshold = this.#chance(SURPRISE.worthFitting, this.#segments);
    let best: { start: number; score: number } | undefined;
    for (let from = Math.floor(position); !best || from < best.start + this.length; from += SEARCH_STARTS * hop) {
      band.release((best?.start ?? from) - this.length);
      yield* band.until(from + SEARCH_STARTS * hop + this.length);
      const { samples, from: origin } = band.held;
      const scores = this.#matcher.scores(samples, from - hop - origin, SEARCH_STARTS + 2, hop);
      for (let at = 1; at <= SEARCH_STARTS; at++) {
        const start = from + (at - 1) * hop;
        if (scores[at] > (best?.score ?? threshold) && !(best && start >= best.start + this.length)) {
          best = { start: start + hop * vertex(scores[at - 1], scores[at], scores[at + 1]), score: scores[at] };
        }
      }
    }
    return best.start;
  }

  /** How far past a signal's end the search must be able to look. */
  get lookAhead(): number {
    return this.length + 2 * SEARCH_STARTS * this.#parts.hop;
  }

  /** Finds the carrier's offset by trying a range of them. Gives nothing when the preamble is not there after all. */
  *fit(band: Band, start: number): Waiting<Fit | undefined> {
    const heard = yield* band.read(
      wideFilter(),
      { first: start, step: 1, count: this.length },
      { cycles: 0, cyclesPerSample: 0 },
    );
    const sums = this.#pieces.map(({ from, waveform }) => innerProduct(heard, waveform, from));
    const { runs } = this.#parts;
    const perRun = sums.length / runs;
    const turnedBack = (offset: number): { size: number; cycles: number } => {
      let size = 0;
      let re = 0;
      let im = 0;
      for (let run = 0; run < runs; run++) {
        re = 0;
        im = 0;
        for (let piece = run * perRun; piece < (run + 1) * perRun; piece++) {
          const angle = 2 * Math.PI * offset * this.#pieces[piece].middle;
          const cos = Math.cos(angle);
          const sin = Math.sin(angle);
          re += sums[piece].re * cos + sums[piece].im * sin;
          im += sums[piece].im * cos - sums[piece].re * sin;
        }
        size += Math.sqrt(re * re + im * im);
      }
      return { size, cycles: Math.atan2(im, re) / (2 * Math.PI) };
    };

    const step = runs / (OFFSET_STEPS * this.length);
    const reach = Math.ceil((0.75 * OFFSET_STEPS * this.#segments) / runs);
    const sizes = Array.from({ length: 2 * reach + 1 }, (_, at) => turnedBack((at - reach) * step).size);
    const top = sizes.indexOf(Math.max(...sizes));
    const offset = (top - reach + vertex(sizes[top - 1], sizes[top], sizes[top + 1])) * step;
    const { size, cycles } = turnedBack(offset);
    const match = size ** 2 / (this.#energy * energyOf(heard));
    const certain = match > this.#chance(SURPRISE.certain, runs);
    return match > this.#chance(SURPRISE.worthReading, runs)
      ? { match, certain, amplitude: size / this.#energy, offset, cycles }
      : undefined;
  }
}
