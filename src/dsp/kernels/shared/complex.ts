// Four complex numbers at a time, as a vector of real parts and a vector of imaginary parts.
import { highHalves, lowHalves, sine, zipHigh, zipLow } from './lanes';

export function cosine(phase: v128): v128 {
  return sine(i32x4.add(phase, i32x4.splat(1 << 30)));
}

export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** The real part of a times the conjugate of b. */
export function dotOf(aRe: v128, aIm: v128, bRe: v128, bIm: v128): v128 {
  return f32x4.add(f32x4.mul(aRe, bRe), f32x4.mul(aIm, bIm));
}

/** The imaginary part of a times the conjugate of b. */
export function crossOf(aRe: v128, aIm: v128, bRe: v128, bIm: v128): v128 {
  return f32x4.sub(f32x4.mul(aIm, bRe), f32x4.mul(aRe, bIm));
}

/** The sum of each vector's lanes, in one vector. */
export function totalsOf(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = f32x4.add(zipLow(a, b), zipHigh(a, b));
  const cd = f32x4.add(zipLow(c, d), zipHigh(c, d));
  return f32x4.add(lowHalves(ab, cd), highHalves(ab, cd));
}
