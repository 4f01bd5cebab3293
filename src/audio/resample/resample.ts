// Resampling without state. Output frame k lies at input time k / ratio, and there is silence outside the input.
import type { Planes, Span } from '../samples/planes.ts';
import { type Samples, typeOf } from '../samples/samples.ts';
import { type Signal, signalOf } from '../samples/signal.ts';
import { type Plan, planFor } from './plan.ts';
import type { Filtering } from './quality.ts';
import { Fraction } from './ratio.ts';
import { Workspace } from './workspace.ts';

export interface Resampling extends Filtering {
  /** The output's rate over the input's, from 1/256 to 256. */
  readonly ratio: number;
}

export const resampledFrames = (frames: number, ratio: number): number => Fraction.of(ratio).scale(frames);

/** Hands over a span of the output in pieces, each lasting for that call. A frame is the same whatever is made with it. */
export function eachPiece(plan: Plan, signal: Signal, span: Span, take: (planes: Planes, piece: Span) => void): void {
  const space = new Workspace(signal, plan.type);
  const { kernel } = space;
  const { end } = span;
  kernel.scoped(() => {
    const make = plan.maker(space);
    for (let { first } = span; first < end; ) {
      const piece = { first, end: Math.min(end, first + plan.pieceFrames, plan.tileOf?.(first).end ?? end) };
      kernel.scoped(() => take(make(piece), piece));
      first = piece.end;
    }
  });
}

/** Fills `out` with the output from frame `from` on. */
export function runPlan(plan: Plan, signal: Signal, from: number, out: Samples): void {
  const { channels } = signal;
  eachPiece(plan, signal, { first: from, end: from + out.length / channels }, (planes, piece) =>
    planes.copyTo(out.subarray((piece.first - from) * channels), piece),
  );
}

export interface ResampledSignal {
  readonly frames: number;
  /** A new array of interleaved frames. A read costs a tile of some thousand frames at the least, so read many at a time. */
  read(from: number, frames: number): Float32Array;
}

/** A signal at another rate. */
export function resampleSignal(signal: Signal, resampling: Resampling): ResampledSignal {
  const ratio = Fraction.of(resampling.ratio);
  const plan = planFor(ratio, resampling, Float32Array);
  return {
    frames: ratio.scale(signal.frames),
    read(from, frames) {
      const out = new Float32Array(frames * signal.channels);
      runPlan(plan, signal, from, out);
      return out;
    },
  };
}

/** Resamples interleaved frames in one call. */
export function resample<In extends Samples>(samples: In, resampling: Resampling & { readonly channels?: number }): In {
  const signal = signalOf(samples, resampling.channels);
  const ratio = Fraction.of(resampling.ratio);
  const out = new (typeOf(samples))(ratio.scale(signal.frames) * signal.channels);
  runPlan(planFor(ratio, resampling), signal, 0, out);
  return out as In;
}
