import { zeroFloats } from './slab.ts';

/** Complex samples, as two arrays of one length. */
export interface Iq {
  readonly re: Float32Array;
  readonly im: Float32Array;
}

export const zeroIq = (length: number): Iq => ({ re: zeroFloats(length), im: zeroFloats(length) });

/** A view, not a copy. */
export const partOf = ({ re, im }: Iq, from: number, to?: number): Iq => ({
  re: re.subarray(from, to),
  im: im.subarray(from, to),
});

export function copyIq(source: Iq, target: Iq, at = 0): void {
  target.re.set(source.re, at);
  target.im.set(source.im, at);
}

export function joinIq(parts: readonly Iq[]): Iq {
  const joined = zeroIq(parts.reduce((sum, part) => sum + part.re.length, 0));
  let at = 0;
  for (const part of parts) {
    copyIq(part, joined, at);
    at += part.re.length;
  }
  return joined;
}

export const iqOf = (points: readonly (readonly [number, number])[]): Iq => ({
  re: Float32Array.from(points, ([re]) => re),
  im: Float32Array.from(points, ([, im]) => im),
});

export function energyOf({ re, im }: Iq): number {
  let sum = 0;
  for (let at = 0; at < re.length; at++) sum += re[at] * re[at] + im[at] * im[at];
  return sum;
}

export function scaleIq({ re, im }: Iq, factor: number): void {
  for (let at = 0; at < re.length; at++) {
    re[at] *= factor;
    im[at] *= factor;
  }
}

/** The sum of `a[from + n] * conj(b[n])` over the length of `b`. */
export function innerProduct(a: Iq, b: Iq, from = 0): { re: number; im: number } {
  let re = 0;
  let im = 0;
  for (let at = 0; at < b.re.length; at++) {
    re += a.re[from + at] * b.re[at] + a.im[from + at] * b.im[at];
    im += a.im[from + at] * b.re[at] - a.re[from + at] * b.im[at];
  }
  return { re, im };
}
