// Between real audio and complex baseband, at any ratio of rates. One filter serves all three uses: it is a
// continuous pulse, and can be read at any position.
import type { Iq } from './iq.ts';
import { allocIq, type IqAddress, putIq, takeIq } from './iq-memory.ts';
import { type Kernel, threadKernel } from './kernel.ts';

interface PassbandKernel {
  filterBetween(
    table: number,
    taps: number,
    phases: number,
    re: number,
    im: number,
    position: number,
    step: number,
    count: number,
    outRe: number,
    outIm: number,
  ): void;
  mixComplex(re: number, im: number, count: number, cycles: number, cyclesPerSample: number, gain: number): void;
  mixReal(re: number, im: number, count: number, cycles: number, cyclesPerSample: number): void;
  phasesToCircle(re: number, im: number, count: number): void;
  blockDc(samples: number, count: number, pole: number, lastIn: number, lastOut: number): void;
}

export interface PulseFilter {
  /** An output depends on the samples up to this far from its position. */
  readonly reach: number;
  readonly phases: number;
  readonly table: Float32Array;
}

/** Evenly spaced positions among samples. */
export interface Positions {
  readonly first: number;
  readonly step: number;
  readonly count: number;
}

export interface Carrier {
  /** The phase at the first sample. */
  readonly cycles: number;
  readonly cyclesPerSample: number;
}

/** Tabulates a pulse that is zero beyond `halfWidth` samples from its centre, at so many phases to a sample. */
export function pulseFilter(pulse: (samples: number) => number, halfWidth: number, phases: number): PulseFilter {
  const endsAtZero = Math.abs(pulse(halfWidth)) < 1e-9;
  const reach = 2 * Math.ceil((endsAtZero ? halfWidth : Math.floor(halfWidth) + 1) / 2);
  const taps = 2 * reach;
  const table = new Float32Array((phases + 1) * taps).map((_, at) => {
    const distance = reach - 1 - (at % taps) + Math.floor(at / taps) / phases;
    return Math.abs(distance) <= halfWidth ? pulse(distance) : 0;
  });
  return { reach, phases, table };
}

/** The samples that the outputs at these positions depend on. */
function spanOf({ reach }: PulseFilter, { first, step, count }: Positions): { from: number; to: number } {
  return { from: Math.floor(first) - reach + 1, to: Math.floor(first + step * (count - 1)) + reach + 2 };
}

function filterSpan(
  kernel: Kernel,
  filter: PulseFilter,
  span: IqAddress,
  { first, step, count }: Positions,
): IqAddress {
  const out = allocIq(kernel, count);
  const table = kernel.put(filter.table);
  const { filterBetween } = kernel.functions<PassbandKernel>();
  filterBetween(
    table,
    2 * filter.reach,
    filter.phases,
    span.re,
    span.im,
    first - Math.floor(first),
    step,
    count,
    out.re,
    out.im,
  );
  return out;
}

function filterAndMix(
  kernel: Kernel,
  samples: Iq,
  filter: PulseFilter,
  positions: Positions,
  carrier: Carrier,
  gain: number,
): IqAddress {
  const { from, to } = spanOf(filter, positions);
  const out = filterSpan(kernel, filter, putIq(kernel, samples, from, to), positions);
  kernel
    .functions<PassbandKernel>()
    .mixComplex(out.re, out.im, positions.count, carrier.cycles, carrier.cyclesPerSample, gain);
  return out;
}

/**
 * Filters, then multiplies the outputs by a carrier. Samples outside the arrays are zeros. The result lies in the
 * thread's kernel, so use it before anything else runs there.
 */
export function interpolate(samples: Iq, filter: PulseFilter, positions: Positions, carrier: Carrier, gain = 1): Iq {
  const kernel = threadKernel();
  const { re, im } = kernel.scoped(() => filterAndMix(kernel, samples, filter, positions, carrier, gain));
  return { re: kernel.f32(re, positions.count), im: kernel.f32(im, positions.count) };
}

export interface DcBlocker {
  readonly pole: number;
  readonly lastIn: number;
  readonly lastOut: number;
}

/** Fills `out` with the real part of what `interpolate` gives, less its DC, and returns the blocker's next state. */
export function toPassband(
  samples: Iq,
  filter: PulseFilter,
  positions: Positions,
  carrier: Carrier,
  gain: number,
  { pole, lastIn, lastOut }: DcBlocker,
  out: Float32Array,
): DcBlocker {
  const kernel = threadKernel();
  const { count } = positions;
  return kernel.scoped(() => {
    const { re } = filterAndMix(kernel, samples, filter, positions, carrier, gain);
    const audio = kernel.f32(re, count);
    const newestIn = audio[count - 1];
    kernel.functions<PassbandKernel>().blockDc(re, count, pole, lastIn, lastOut);
    out.set(audio);
    return { pole, lastIn: newestIn, lastOut: audio[count - 1] };
  });
}

/** Multiplies audio by a carrier, then filters it into `out`. The audio must cover the filter's reach. */
export function toBaseband(
  audio: Float32Array,
  carrier: Carrier,
  filter: PulseFilter,
  positions: Positions,
  out: Iq,
): void {
  const kernel = threadKernel();
  const { from, to } = spanOf(filter, positions);
  const { cycles, cyclesPerSample } = carrier;
  kernel.scoped(() => {
    const mixed = { re: kernel.put(audio.subarray(from, to)), im: kernel.alloc(4 * (to - from)) };
    kernel
      .functions<PassbandKernel>()
      .mixReal(mixed.re, mixed.im, to - from, cycles + from * cyclesPerSample, cyclesPerSample);
    takeIq(kernel, filterSpan(kernel, filter, mixed, positions), positions.count, out);
  });
}

/** A phase as `onCircle` takes it. Sums of these wrap round by themselves in an Int32Array. */
export const phaseOf = (cycles: number): number => Math.round(cycles * 2 ** 32) | 0;

export function onCircle(phases: Int32Array): Iq {
  const kernel = threadKernel();
  return kernel.scoped(() => {
    const points = { re: kernel.put(phases), im: kernel.alloc(phases.byteLength) };
    kernel.functions<PassbandKernel>().phasesToCircle(points.re, points.im, phases.length);
    return takeIq(kernel, points, phases.length);
  });
}
