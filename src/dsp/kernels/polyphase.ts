// FIR resampling of one channel. `width` is 4 for floats and 8 for doubles. An output sample is always summed in the
// same order, wherever a call begins or ends. Counts are never 0: V8 hoists constants only out of a do-while loop.
import { highHalves, lowHalves, zipHigh, zipLow } from './shared/lanes';

/** sum + weights * the samples at an address. */
function accumulate<T>(sum: v128, weights: v128, at: usize): v128 {
  return v128.add<T>(sum, v128.mul<T>(weights, v128.load(at)));
}

function accumulateFour<T>(sum: v128, w0: v128, w1: v128, w2: v128, w3: v128, at: usize): v128 {
  const first = v128.add<T>(v128.mul<T>(w0, v128.load(at)), v128.mul<T>(w1, v128.load(at, 16)));
  const second = v128.add<T>(v128.mul<T>(w2, v128.load(at, 32)), v128.mul<T>(w3, v128.load(at, 48)));
  return v128.add<T>(sum, v128.add<T>(first, second));
}

/** Stores the sum of the lanes of each of four vectors, `stride` bytes apart. */
function storeSums<T>(out: usize, stride: usize, a: v128, b: v128, c: v128, d: v128): void {
  if (sizeof<T>() === 8) {
    const first = f64x2.add(lowHalves(a, b), highHalves(a, b));
    const second = f64x2.add(lowHalves(c, d), highHalves(c, d));
    v128.store64_lane(out, first, 0);
    v128.store64_lane(out + stride, first, 1);
    v128.store64_lane(out + 2 * stride, second, 0);
    v128.store64_lane(out + 3 * stride, second, 1);
  } else {
    const first = f32x4.add(zipLow(a, b), zipHigh(a, b));
    const second = f32x4.add(zipLow(c, d), zipHigh(c, d));
    const sums = f32x4.add(lowHalves(first, second), highHalves(first, second));
    v128.store32_lane(out, sums, 0);
    v128.store32_lane(out + stride, sums, 1);
    v128.store32_lane(out + 2 * stride, sums, 2);
    v128.store32_lane(out + 3 * stride, sums, 3);
  }
}

function byPhase<T>(
  out: usize,
  count: usize,
  from: usize,
  rows: usize,
  taps: usize,
  up: usize,
  wholeStep: usize,
  phaseStep: usize,
  phase: usize,
): void {
  // Outputs whole periods apart share a row, so four runs go side by side. Where they overlap, they agree.
  const periods = count / (4 * up);
  const outStride = periods * up * sizeof<T>();
  const stride = periods * (wholeStep * up + phaseStep) * sizeof<T>();
  const rowBytes = taps * sizeof<T>();
  const rowStep = phaseStep * rowBytes;
  const tableBytes = up * rowBytes;
  let row = rows + phase * rowBytes;
  const end = out + count * sizeof<T>() - 3 * outStride;
  do {
    let a = i32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    let tap: usize = 0;
    for (; tap + 64 <= rowBytes; tap += 64) {
      const at = from + tap;
      const w0 = v128.load(row + tap);
      const w1 = v128.load(row + tap, 16);
      const w2 = v128.load(row + tap, 32);
      const w3 = v128.load(row + tap, 48);
      a = accumulateFour<T>(a, w0, w1, w2, w3, at);
      b = accumulateFour<T>(b, w0, w1, w2, w3, at + stride);
      c = accumulateFour<T>(c, w0, w1, w2, w3, at + 2 * stride);
      d = accumulateFour<T>(d, w0, w1, w2, w3, at + 3 * stride);
    }
    for (; tap < rowBytes; tap += 16) {
      const at = from + tap;
      const weights = v128.load(row + tap);
      a = accumulate<T>(a, weights, at);
      b = accumulate<T>(b, weights, at + stride);
      c = accumulate<T>(c, weights, at + 2 * stride);
      d = accumulate<T>(d, weights, at + 3 * stride);
    }
    storeSums<T>(out, outStride, a, b, c, d);
    from += wholeStep * sizeof<T>();
    row += rowStep;
    if (row >= rows + tableBytes) {
      row -= tableBytes;
      from += sizeof<T>();
    }
    out += sizeof<T>();
  } while (out < end);
}

/**
 * With a row of `taps` weights for each of `up` phases. Outputs lie `wholeStep` samples and `phaseStep` phases apart.
 * The caller divides to find those, because V8 would move a division here into the loop.
 */
export function filterByPhase(
  width: i32,
  out: usize,
  count: usize,
  from: usize,
  rows: usize,
  taps: usize,
  up: usize,
  wholeStep: usize,
  phaseStep: usize,
  phase: usize,
): void {
  if (width === 4) byPhase<f32>(out, count, from, rows, taps, up, wholeStep, phaseStep, phase);
  else byPhase<f64>(out, count, from, rows, taps, up, wholeStep, phaseStep, phase);
}

/** A 32-bit fraction in every lane. */
function fractionOf<T>(bits: u32): v128 {
  const halves = i32x4.splat(bits >>> 1);
  const floats = sizeof<T>() === 4 ? f32x4.convert_i32x4_s(halves) : f64x2.convert_low_i32x4_s(halves);
  return v128.mul<T>(floats, v128.splat<T>(<T>(1.0 / 2147483648.0)));
}

function atTimes<T>(
  out: usize,
  count: usize,
  from: usize,
  cubics: usize,
  taps: usize,
  segments: u64,
  times: usize,
): void {
  const rowBytes = taps * 4 * sizeof<T>();
  const end = out + count * sizeof<T>();
  do {
    const place = u64(load<u32>(times)) * segments;
    const along = fractionOf<T>(u32(place));
    let at = from + usize(load<u32>(times, 4)) * sizeof<T>();
    let row = cubics + usize(place >>> 32) * rowBytes;
    let constant = i32x4.splat(0);
    let linear = constant;
    let square = constant;
    let cube = constant;
    const rowEnd = row + rowBytes;
    do {
      const samples = v128.load(at);
      constant = v128.add<T>(constant, v128.mul<T>(samples, v128.load(row)));
      linear = v128.add<T>(linear, v128.mul<T>(samples, v128.load(row, 16)));
      square = v128.add<T>(square, v128.mul<T>(samples, v128.load(row, 32)));
      cube = v128.add<T>(cube, v128.mul<T>(samples, v128.load(row, 48)));
      row += 64;
      at += 16;
    } while (row < rowEnd);
    let sum = v128.add<T>(square, v128.mul<T>(cube, along));
    sum = v128.add<T>(linear, v128.mul<T>(sum, along));
    sum = v128.add<T>(constant, v128.mul<T>(sum, along));
    sum = v128.add<T>(sum, highHalves(sum, sum));
    if (sizeof<T>() === 4) sum = f32x4.add(sum, f32x4.shuffle(sum, sum, 1, 1, 1, 1));
    store<T>(out, v128.extract_lane<T>(sum, 0));
    out += sizeof<T>();
    times += 8;
  } while (out < end);
}

/**
 * For any ratio. `times` holds each output's time, in samples past `from`, in 32.32 fixed point. The gap between two
 * samples is cut into `segments`, over each of which every weight is a cubic.
 */
export function filterAtTimes(
  width: i32,
  out: usize,
  count: usize,
  from: usize,
  cubics: usize,
  taps: usize,
  segments: u32,
  times: usize,
): void {
  if (width === 4) atTimes<f32>(out, count, from, cubics, taps, segments, times);
  else atTimes<f64>(out, count, from, cubics, taps, segments, times);
}

/**
 * The times of evenly spaced outputs. They are counted in whole parts of `up`, so no error builds up.
 * `up` has 62 bits, and `toFraction` is 2^64 over its top 32.
 */
export function evenTimes(
  times: usize,
  count: usize,
  up: i64,
  wholeStep: i64,
  phaseStep: i64,
  phase: i64,
  toFraction: u64,
): void {
  let whole: i64 = 0;
  const end = times + 8 * count;
  do {
    store<u64>(times, (whole << 32) | ((u64(phase >> 30) * toFraction) >>> 32));
    phase += phaseStep;
    const carry = (up - 1 - phase) >> 63;
    phase -= up & carry;
    whole += wholeStep - carry;
    times += 8;
  } while (times < end);
}
