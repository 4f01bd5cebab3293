// Resampling without state. Output frame k lies at input time k / ratio, and there is silence outside the input.
import { type Samples, type SamplesType, type Signal, signalOf, typeOf } from '../samples/samples.ts';
import { isCopy, type Plan, planFor } from './plan.ts';
import type { Filtering } from './quality.ts';
import { Fraction } from './ratio.ts';
import { Workspace } from './workspace.ts';

export interface Resampling extends Filtering {
  /** The output's rate over the input's, from 1/256 to 256. */
  readonly ratio: number;
}

export const resampledFrames = (frames: number, ratio: number): number => Fraction.of(ratio).scale(frames);

/** Fills `out` with the output from frame `from` on. Each frame comes out the same, whatever is asked for with it. */
export function runPlan(plan: Plan, signal: Signal, from: number, out: Samples): void {
  const space = new Workspace(signal, plan.type);
  const { kernel } = space;
  const end = from + out.length / signal.channels;
  kernel.scoped(() => {
    const make = plan.maker(space);
    for (let first = from; first < end; ) {
      const span = { first, end: Math.min(end, first + plan.pieceFrames, plan.tileOf?.(first).end ?? end) };
      kernel.scoped(() => space.save(make(span), span, out.subarray((span.first - from) * signal.channels)));
      first = span.end;
    }
  });
}

/** A signal at another rate. A read costs a tile of some thousand frames at the least, so read many at a time. */
export function resampleSignal(signal: Signal, resampling: Resampling, type: SamplesType = Float32Array): Signal {
  if (isCopy(resampling.ratio, resampling)) return signal;
  const ratio = Fraction.of(resampling.ratio);
  const plan = planFor(ratio, resampling);
  return {
    channels: signal.channels,
    frames: ratio.scale(signal.frames),
    read(from, frames) {
      const out = new type(frames * signal.channels);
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
