import { threadKernel } from '../../dsp/kernel.ts';
import type { Planes, Span } from '../samples/planes.ts';
import type { Samples } from '../samples/samples.ts';
import type { Impulse } from './impulse.ts';
import type { Fraction } from './ratio.ts';
import { phaseTable, polynomialTable } from './tables.ts';
import type { Workspace } from './workspace.ts';

interface PolyphaseKernel {
  filterByPhase(
    width: number,
    out: number,
    count: number,
    from: number,
    table: number,
    taps: number,
    up: number,
    wholeStep: number,
    phaseStep: number,
    phase: number,
  ): void;
  evenTimes(times: number, count: number, start: bigint, fine: bigint, step: bigint, fineStep: bigint): void;
  placeTimes(
    width: number,
    places: number,
    count: number,
    times: number,
    table: number,
    rowBytes: number,
    segments: number,
  ): void;
  filterAtPlaces(
    width: number,
    out: number,
    count: number,
    from: number,
    places: number,
    taps: number,
    terms: number,
  ): void;
}

/** Fills a span of `out` from planes that hold its `inputOf`. */
export type Filter = (input: Planes, span: Span, out: Planes) => void;

/** A table with a row for every phase is the fastest, while it fits the processor's cache. */
const MAX_PHASE_TABLE_WEIGHTS = 65536;

const PLACE_BYTES = 16;

/** The input is read about this much at a time. */
export const PIECE_FRAMES = 16384;

/** The input that is weighed for outputs whose times run from one input frame to another. */
export const reachOf = ({ taps }: Impulse, firstWhole: number, lastWhole: number): Span => ({
  first: firstWhole - (taps / 2 - 1),
  end: lastWhole + taps / 2 + 1,
});

/**
 * Fills a span of `out` through the impulse's `polynomialTable`. `times` holds each output's time in 32.32 fixed point,
 * in frames past the input frame `origin`.
 */
export function filterAtTimes(
  impulse: Impulse,
  { table, times, origin }: Readonly<Record<'table' | 'times' | 'origin', number>>,
  input: Planes,
  span: Span,
  out: Planes,
): void {
  const kernel = threadKernel();
  const { placeTimes, filterAtPlaces } = kernel.functions<PolyphaseKernel>();
  const { taps, terms, segments } = impulse;
  const { width } = out;
  const { first } = reachOf(impulse, origin, origin);
  const count = span.end - span.first;
  const places = kernel.alloc(PLACE_BYTES * count);
  placeTimes(width, places, count, times, table, taps * terms * width, segments);
  for (let channel = 0; channel < out.channels; channel++) {
    filterAtPlaces(width, out.at(channel, span.first), count, input.at(channel, first), places, taps, terms);
  }
}

/** A filter that is sampled at evenly spaced times. */
export class Polyphase {
  readonly impulse: Impulse;
  /** As the kernel counts it. */
  readonly ratio: Fraction;
  /** The phases, where each has its own row. */
  readonly phases: number | undefined;
  #table: Samples | undefined;

  constructor(impulse: Impulse, ratio: Fraction) {
    this.impulse = impulse;
    const fits = Number(ratio.up) * impulse.taps <= MAX_PHASE_TABLE_WEIGHTS && ratio.down <= PIECE_FRAMES;
    this.ratio = fits ? ratio : ratio.inFixedPoint();
    this.phases = fits ? Number(ratio.up) : undefined;
  }

  /** So many outputs are best made in one call. The kernel wastes nothing on a multiple of four periods. */
  get pieceFrames(): number {
    const frames = Math.max(PIECE_FRAMES, 2 * this.impulse.taps) * Math.min(1, this.ratio.value);
    const unit = 4 * (this.phases ?? 1);
    return unit * Math.ceil(frames / unit);
  }

  inputOf({ first, end }: Span): Span {
    return reachOf(this.impulse, this.ratio.timeOf(first).whole, this.ratio.timeOf(end - 1).whole);
  }

  /** Puts the table into the kernel. */
  prepare(space: Workspace): Filter {
    const { impulse, phases } = this;
    this.#table ??= phases ? phaseTable(impulse, phases, space.type) : polynomialTable(impulse, space.type);
    const table = space.kernel.put(this.#table);
    return phases ? this.#byPhase(space, table, phases) : this.#byPolynomials(space, table);
  }

  /** Gives a function that makes any span from the workspace's signal, reading a piece at a time. */
  maker(space: Workspace): (span: Span) => Planes {
    const filter = this.prepare(space);
    const { pieceFrames } = this;
    return (span) => {
      const out = space.planes(span);
      for (let first = span.first; first < span.end; first += pieceFrames) {
        const piece = { first, end: Math.min(span.end, first + pieceFrames) };
        const input = this.inputOf(piece);
        if (space.reaches(input)) space.kernel.scoped(() => filter(space.load(input), piece, out));
        else out.silence(piece);
      }
      return out;
    };
  }

  #byPhase(space: Workspace, table: number, phases: number): Filter {
    const { filterByPhase } = space.kernel.functions<PolyphaseKernel>();
    const { impulse, ratio } = this;
    const down = Number(ratio.down);
    return (input, span, out) => {
      const { whole, phase } = ratio.timeOf(span.first);
      const { first } = reachOf(impulse, whole, whole);
      space.eachChannel((channel) =>
        filterByPhase(
          space.width,
          out.at(channel, span.first),
          span.end - span.first,
          input.at(channel, first),
          table,
          impulse.taps,
          phases,
          Math.floor(down / phases),
          down % phases,
          Number(phase),
        ),
      );
    };
  }

  #byPolynomials({ kernel }: Workspace, table: number): Filter {
    const { evenTimes } = kernel.functions<PolyphaseKernel>();
    const { impulse, ratio } = this;
    const [step, fineStep] = [ratio.down >> 32n, BigInt.asUintN(32, ratio.down)];
    return (input, span, out) => {
      const count = span.end - span.first;
      const { whole, phase } = ratio.timeOf(span.first);
      const times = kernel.alloc(8 * count);
      evenTimes(times, count, phase >> 32n, BigInt.asUintN(32, phase), step, fineStep);
      filterAtTimes(impulse, { table, times, origin: whole }, input, span, out);
    };
  }
}
