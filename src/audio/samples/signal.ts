import { threadKernel } from '../../dsp/kernel.ts';
import { Planes, type Span } from './planes.ts';
import { type Samples, type SamplesType, samplesAt } from './samples.ts';
import { mendAt } from './unpack.ts';

/** Audio that can be brought into the kernel from any place. */
export interface Signal {
  readonly channels: number;
  readonly frames: number;
  /** Is asked only for frames that exist, and never gives NaN or infinity. */
  fill(planes: Planes, span: Span): void;
}

/** The part of a span in which the signal has frames. It may end before it begins. */
export const partOf = ({ frames }: Signal, { first, end }: Span): Span => ({
  first: Math.max(first, 0),
  end: Math.min(end, frames),
});

/** A span of a signal, with silence outside it. */
export function planesOf(signal: Signal, span: Span, type: SamplesType): Planes {
  const planes = new Planes(span, signal.channels, type);
  const { first, end } = partOf(signal, span);
  if (first < end) signal.fill(planes, { first, end });
  planes.silence({ first: span.first, end: Math.min(first, span.end) });
  planes.silence({ first: Math.max(end, span.first), end: span.end });
  return planes;
}

/** Fills a span from an array of interleaved frames that begins with it. */
export function putSamples(planes: Planes, span: Span, samples: Samples): void {
  const { channels, type, width } = planes;
  planes.putFrames(span, (address, { first, end }) => {
    const block = samples.subarray((first - span.first) * channels, (end - span.first) * channels);
    samplesAt(threadKernel(), type, address, block.length).set(block);
    // One NaN would otherwise fill a whole tile of the resampler.
    mendAt(address, block.length, width);
  });
}

export const signalOf = (samples: Samples, channels = 1): Signal => ({
  channels,
  frames: samples.length / channels,
  fill: (planes, span) => putSamples(planes, span, samples.subarray(span.first * channels)),
});
