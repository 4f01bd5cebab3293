import { addProduct, cosine, crossOf, dotOf, totalsOf } from './shared/complex';
import { ramp, sine } from './shared/lanes';

/** Far above any audio, and low enough that powers of it stay finite. */
const CEILING: f32 = 1e6;

/** Zero in place of what is not a number, or absurdly large. */
function sane(x: v128): v128 {
  return v128.and(x, f32x4.lt(f32x4.abs(x), f32x4.splat(CEILING)));
}

/**
 * Filters real samples with complex taps, keeps one result in `decimation`, and turns each back by the carrier's
 * phase (2^32 is one cycle). `tapCount` is a multiple of 4. Writes `count` results, rounded up to a multiple of 4.
 */
export function downconvert(
  outI: usize,
  outQ: usize,
  count: i32,
  samples: usize,
  decimation: i32,
  tapsRe: usize,
  tapsIm: usize,
  tapCount: i32,
  firstPhase: i32,
  phaseStep: i32,
): void {
  if (count === 0) return;
  const stride = usize(decimation) << 2;
  const tapBytes = usize(tapCount) << 2;
  let index = 0;
  do {
    const a = samples + usize(index) * stride;
    const b = a + stride;
    const c = b + stride;
    const d = c + stride;
    let aRe = f32x4.splat(0);
    let aIm = aRe;
    let bRe = aRe;
    let bIm = aRe;
    let cRe = aRe;
    let cIm = aRe;
    let dRe = aRe;
    let dIm = aRe;
    let tap: usize = 0;
    do {
      const re = v128.load(tapsRe + tap);
      const im = v128.load(tapsIm + tap);
      let x = v128.load(a + tap);
      aRe = addProduct(aRe, x, re);
      aIm = addProduct(aIm, x, im);
      x = v128.load(b + tap);
      bRe = addProduct(bRe, x, re);
      bIm = addProduct(bIm, x, im);
      x = v128.load(c + tap);
      cRe = addProduct(cRe, x, re);
      cIm = addProduct(cIm, x, im);
      x = v128.load(d + tap);
      dRe = addProduct(dRe, x, re);
      dIm = addProduct(dIm, x, im);
      tap += 16;
    } while (tap < tapBytes);
    const re = totalsOf(aRe, bRe, cRe, dRe);
    const im = totalsOf(aIm, bIm, cIm, dIm);
    const phase = ramp(firstPhase + index * phaseStep, phaseStep);
    const cos = cosine(phase);
    const sin = sine(phase);
    v128.store(outI + (usize(index) << 2), sane(dotOf(re, im, cos, sin)));
    v128.store(outQ + (usize(index) << 2), sane(crossOf(re, im, cos, sin)));
    index += 4;
  } while (index < count);
}
