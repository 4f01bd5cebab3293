// The steps from complex baseband to pixels. Each may write up to 3 values past its count.
import { addProduct, cosine, crossOf, dotOf, totalsOf } from './shared/complex';
import { highHalves, lowHalves, ramp, roundToInt, sine, toPhase, zipHigh, zipLow } from './shared/lanes';

/** Moves `cyclesPerSample` to zero. */
export function retune(outI: usize, outQ: usize, i: usize, q: usize, count: i32, cyclesPerSample: f64): void {
  const step = toPhase(cyclesPerSample);
  let phase = ramp(0, step);
  let at: usize = 0;
  do {
    const re = v128.load(i + at);
    const im = v128.load(q + at);
    const cos = cosine(phase);
    const sin = sine(phase);
    v128.store(outI + at, dotOf(re, im, cos, sin));
    v128.store(outQ + at, crossOf(re, im, cos, sin));
    phase = i32x4.add(phase, i32x4.splat(step << 2));
    at += 16;
  } while (at < usize(count) << 2);
}

/** Filters in place. Result n is made of samples n to n + tapCount - 1. */
export function filterIq(i: usize, q: usize, count: i32, taps: usize, tapCount: i32): void {
  for (let at: usize = 0; at < usize(count) << 2; at += 16) {
    let re = f32x4.splat(0);
    let im = re;
    for (let tap: usize = 0; tap < usize(tapCount) << 2; tap += 4) {
      const weight = v128.load32_splat(taps + tap);
      re = addProduct(re, weight, v128.load(i + at + tap));
      im = addProduct(im, weight, v128.load(q + at + tap));
    }
    v128.store(i + at, re);
    v128.store(q + at, im);
  }
}

/** Each lane plus those before it, plus the last lane of `earlier`. */
function runningSum(steps: v128, earlier: v128): v128 {
  const zero = f32x4.splat(0);
  const pairs = f32x4.add(steps, f32x4.shuffle(zero, steps, 0, 4, 5, 6));
  return f32x4.add(f32x4.add(pairs, lowHalves(zero, pairs)), f32x4.shuffle(earlier, earlier, 3, 3, 3, 3));
}

/** The angle of four complex numbers in cycles, good to 2e-6. */
function angleOf(re: v128, im: v128): v128 {
  const x = f32x4.abs(re);
  const y = f32x4.abs(im);
  const ratio = f32x4.div(f32x4.pmin(x, y), f32x4.pmax(f32x4.pmax(x, y), f32x4.splat(1e-30)));
  const square = f32x4.mul(ratio, ratio);
  // An odd polynomial that is within 1.2e-5 radians of the arctangent from 0 to 1.
  let sum = addProduct(f32x4.splat(-0.085133), square, f32x4.splat(0.0208351));
  sum = addProduct(f32x4.splat(0.180141), square, sum);
  sum = addProduct(f32x4.splat(-0.3302995), square, sum);
  sum = addProduct(f32x4.splat(0.999866), square, sum);
  let angle = f32x4.mul(f32x4.mul(sum, ratio), f32x4.splat(f32(0.5 / Math.PI)));
  angle = v128.bitselect(f32x4.sub(f32x4.splat(0.25), angle), angle, f32x4.gt(y, x));
  angle = v128.bitselect(f32x4.sub(f32x4.splat(0.5), angle), angle, f32x4.lt(re, f32x4.splat(0)));
  return v128.xor(angle, v128.and(im, i32x4.splat(1 << 31)));
}

/**
 * Writes the phase, in cycles, that has built up by samples 1 to `count`. No step counts for more than `limit`,
 * which blunts the clicks that noise makes.
 */
export function unwrapPhase(out: usize, i: usize, q: usize, count: i32, limit: f32): void {
  let phase = f32x4.splat(0);
  let at: usize = 0;
  do {
    const re = v128.load(i + at);
    const im = v128.load(q + at);
    const nextRe = v128.load(i + at, 4);
    const nextIm = v128.load(q + at, 4);
    const step = angleOf(dotOf(nextRe, nextIm, re, im), crossOf(nextRe, nextIm, re, im));
    phase = runningSum(f32x4.pmin(f32x4.pmax(step, f32x4.splat(-limit)), f32x4.splat(limit)), phase);
    v128.store(out + at, phase);
    at += 16;
  } while (at < usize(count) << 2);
}

/** The cubic through the four values around each of four positions. */
function interpolate(values: usize, position: v128): v128 {
  const whole = f32x4.floor(position);
  const t = f32x4.sub(position, whole);
  const address = i32x4.add(i32x4.splat(i32(values) - 4), i32x4.shl(roundToInt(whole), 2));
  const a = v128.load(usize(i32x4.extract_lane(address, 0)));
  const b = v128.load(usize(i32x4.extract_lane(address, 1)));
  const c = v128.load(usize(i32x4.extract_lane(address, 2)));
  const d = v128.load(usize(i32x4.extract_lane(address, 3)));
  const before = lowHalves(zipLow(a, b), zipLow(c, d));
  const left = highHalves(zipLow(a, b), zipLow(c, d));
  const right = lowHalves(zipHigh(a, b), zipHigh(c, d));
  const after = highHalves(zipHigh(a, b), zipHigh(c, d));
  const slope = f32x4.sub(right, left);
  const bendLeft = f32x4.sub(slope, f32x4.sub(left, before));
  const bendRight = f32x4.sub(f32x4.sub(after, right), slope);
  const one = f32x4.splat(1);
  const bend = dotOf(bendLeft, bendRight, f32x4.sub(f32x4.splat(2), t), f32x4.add(one, t));
  return addProduct(left, t, addProduct(slope, bend, f32x4.mul(f32x4.sub(t, one), f32x4.splat(1.0 / 6.0))));
}

/** Writes `offset + gain * (the phase gained across each pixel)`. Pixel 0 starts at position `first`. */
export function samplePixels(
  out: usize,
  phases: usize,
  width: i32,
  first: f32,
  samplesPerPixel: f32,
  gain: f32,
  offset: f32,
): void {
  let earlier = interpolate(phases, f32x4.splat(first));
  let x = 0;
  do {
    const edges = addProduct(f32x4.splat(first), f32x4.convert_i32x4_s(ramp(x + 1, 1)), f32x4.splat(samplesPerPixel));
    const ends = interpolate(phases, edges);
    const gained = f32x4.sub(ends, f32x4.shuffle(earlier, ends, 3, 4, 5, 6));
    v128.store(out + (usize(x) << 2), addProduct(f32x4.splat(offset), gained, f32x4.splat(gain)));
    earlier = ends;
    x += 4;
  } while (x < width);
}

function powerAt(i: usize, q: usize, at: usize): v128 {
  return dotOf(v128.load(i + at), v128.load(q + at), v128.load(i + at), v128.load(q + at));
}

/** The mean power of `count` samples, rounded down to a multiple of 4. */
export function meanPower(i: usize, q: usize, count: i32): f32 {
  let sum = f32x4.splat(0);
  for (let at: usize = 0; at < usize(count & -4) << 2; at += 16) sum = f32x4.add(sum, powerAt(i, q, at));
  return f32x4.extract_lane(totalsOf(sum, sum, sum, sum), 0) / f32(count & -4);
}

/** The variance of the power over the square of its mean, from samples 3 apart, so that slow fading does not count. */
export function envelopeFlutter(i: usize, q: usize, count: i32): f32 {
  const scale = f32x4.splat(1 / (meanPower(i, q, count) + 1e-30));
  let sum = f32x4.splat(0);
  let at: usize = 0;
  do {
    const change = f32x4.mul(f32x4.sub(powerAt(i, q, at + 12), powerAt(i, q, at)), scale);
    sum = addProduct(sum, change, change);
    at += 16;
  } while (at < usize(count & -4) << 2);
  return f32x4.extract_lane(totalsOf(sum, sum, sum, sum), 0) / f32(count & -4) / 2;
}

/**
 * The envelope should be level, so the pitch is in doubt where it dips or leaps. Writes the doubt, from 0 to 1 for
 * each sample, that has built up by samples 1 to `count`. It begins at `onset` and grows by `slope`, both in terms of
 * r + 1/r, where r is the power over its mean.
 */
export function accrueDoubt(out: usize, i: usize, q: usize, count: i32, onset: f32, slope: f32): void {
  const scale = f32x4.splat(1 / (meanPower(i, q, count) + 1e-30));
  const one = f32x4.splat(1);
  let carried = f32x4.splat(0);
  let at: usize = 0;
  do {
    const lower = addProduct(f32x4.splat(1e-6), f32x4.pmin(powerAt(i, q, at), powerAt(i, q, at + 4)), scale);
    const excess = f32x4.sub(f32x4.add(lower, f32x4.div(one, lower)), f32x4.splat(onset));
    const doubt = f32x4.pmin(f32x4.pmax(f32x4.mul(excess, f32x4.splat(slope)), f32x4.splat(0)), one);
    carried = runningSum(doubt, carried);
    v128.store(out + at, carried);
    at += 16;
  } while (at < usize(count) << 2);
}
