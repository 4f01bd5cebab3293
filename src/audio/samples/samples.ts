import { type Kernel, threadKernel } from '../../dsp/kernel.ts';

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

type ConvertKernel = Record<'pack64f' | 'narrowDoubles', (out: number, from: number, count: number) => void>;

/** Turns samples of this type, in the kernel, into the other type. It may overrun by a vector. */
export function convertAt(out: number, from: number, count: number, type: SamplesType): void {
  threadKernel().functions<ConvertKernel>()[type === Float32Array ? 'pack64f' : 'narrowDoubles'](out, from, count);
}
