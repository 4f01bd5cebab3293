// Moves complex samples in and out of a kernel. Call inside `kernel.scoped`.
import { type Iq, zeroIq } from './iq.ts';
import type { Kernel } from './kernel.ts';

/** The addresses of the two arrays. */
export interface IqAddress {
  readonly re: number;
  readonly im: number;
}

export const allocIq = (kernel: Kernel, length: number): IqAddress => ({
  re: kernel.alloc(4 * length),
  im: kernel.alloc(4 * length),
});

function putFloats(kernel: Kernel, source: Float32Array, from: number, to: number, address: number): void {
  const target = kernel.f32(address, to - from);
  if (from < 0 || to > source.length) target.fill(0);
  if (to > 0) target.set(source.subarray(Math.max(0, from), to), Math.max(0, -from));
}

/** Samples `from` to `to`, with zeros for those that lie outside the arrays. */
export function putIq(kernel: Kernel, samples: Iq, from = 0, to = samples.re.length): IqAddress {
  const address = allocIq(kernel, to - from);
  putFloats(kernel, samples.re, from, to, address.re);
  putFloats(kernel, samples.im, from, to, address.im);
  return address;
}

export function takeIq(kernel: Kernel, address: IqAddress, length: number, into = zeroIq(length)): Iq {
  into.re.set(kernel.f32(address.re, length));
  into.im.set(kernel.f32(address.im, length));
  return into;
}
