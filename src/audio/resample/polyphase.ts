import type { Planes, Span } from '../samples/planes.ts';
import type { Samples } from '../samples/samples.ts';
import type { Impulse } from './impulse.ts';
import type { Fraction } from './ratio.ts';
import { phaseTable, polynomialTable } from './tables.ts';
import type { Workspace } from './workspace.ts';

type Run = [width: number, out: number, count: number, from: number, table: number, taps: number];

export interface PolyphaseKernel {
  filterByPhase(...args: [...Run, up: number, wholeStep: number, phaseStep: number, phase: number]): void;
  filterAtTimes(...args: [...Run, segments: number, terms: number, times: number]): void;
  evenTimes(times: number, count: number, start: bigint, fine: bigint, step: bigint, fineStep: bigint): void;
}

/** Fills a span of `out` from planes that hold its `inputOf`. */
export type Filter = (input: Planes, span: Span, out: Planes) => void;

/** A table with a row for every phase is the fastest, while it fits the processor's cache. */
const MAX_PHASE_TABLE_WEIGHTS = 65536;

/** The input is read about this much at a time. */
export const PIECE_FRAMES = 8192;

/** The input that is weighed for outputs whose times run from one input frame to another. */
export const reachOf = ({ taps }: Impulse, firstWhole: number, lastWhole: number): Span => ({
  first: firstWhole - (taps / 2 - 1),
  end: lastWhole + taps / 2 + 1,
});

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
    const { kernel, type, width } = space;
    const { impulse, ratio, phases } = this;
    const { filterByPhase, filterAtTimes, evenTimes } = kernel.functions<PolyphaseKernel>();
    this.#table ??= phases ? phaseTable(impulse, phases, type) : polynomialTable(impulse, type);
    const table = kernel.put(this.#table);
    const [wholeStep, phaseStep] = [ratio.down / ratio.up, ratio.down % ratio.up];
    return (input, span, out) => {
      const count = span.end - span.first;
      const { whole, phase } = ratio.timeOf(span.first);
      const { first } = reachOf(impulse, whole, whole);
      const run = (channel: number): Run => [
        width,
        out.at(channel, span.first),
        count,
        input.at(channel, first),
        table,
        impulse.taps,
      ];
      if (phases) {
        const steps = [Number(wholeStep), Number(phaseStep), Number(phase)] as const;
        space.eachChannel((channel) => filterByPhase(...run(channel), phases, ...steps));
      } else {
        const times = kernel.alloc(8 * count);
        evenTimes(
          times,
          count,
          phase >> 32n,
          BigInt.asUintN(32, phase),
          ratio.down >> 32n,
          BigInt.asUintN(32, ratio.down),
        );
        space.eachChannel((channel) => filterAtTimes(...run(channel), impulse.segments, impulse.terms, times));
      }
    };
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
}
