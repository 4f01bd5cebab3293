import type { Kernel } from '../../dsp/kernel.ts';

/** Floats with full scale at 1. Doubles serve where 24 bits are too few. */
export type Samples = Float32Array | Float64Array;

export type SamplesType = Float32ArrayConstructor | Float64ArrayConstructor;

/** So many stay in the processor's cache. The kernel's memory never shrinks, so it is handed no more at a time. */
export const BLOCK_SAMPLES = 16384;

export const typeOf = (samples: Samples): SamplesType =>
  samples.BYTES_PER_ELEMENT === 8 ? Float64Array : Float32Array;

/** A view of the kernel's memory. It lasts until the kernel next allocates. */
export const samplesAt = (kernel: Kernel, type: SamplesType, address: number, length: number): Samples =>
  new type(kernel.buffer, address, length);

/** Audio that can be read from any place. */
export interface Signal {
  readonly channels: number;
  readonly frames: number;
  /** Interleaved, and asked only for frames that exist. */
  read(from: number, frames: number): Samples;
}

export const wholeOf = (signal: Signal): Samples => signal.read(0, signal.frames);

export const signalOf = (samples: Samples, channels = 1): Signal => ({
  channels,
  frames: samples.length / channels,
  read: (from, frames) => samples.subarray(from * channels, (from + frames) * channels),
});
