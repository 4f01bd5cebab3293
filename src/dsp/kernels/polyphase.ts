// FIR resampling of one channel. `width` is 4 for floats and 8 for doubles. An output sample is always summed in the
// same order, wherever a call begins or ends.
import { highHalves, lowHalves, zipHigh, zipLow } from './shared/lanes';

/** sum + weights * the samples at an address. */
function accumulate<T>(sum: v128, weights: v128, at: usize): v128 {
  return v128.add<T>(sum, v128.mul<T>(weights, v128.load(at)));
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
  down: usize,
  phase: usize,
): void {
  // Outputs whole periods apart share a row, so four runs go side by side. Where they overlap, they agree.
  const periods = count / (4 * up);
  const outStride = periods * up * sizeof<T>();
  const stride = periods * down * sizeof<T>();
  const rowBytes = taps * sizeof<T>();
  const wholeStep = (down / up) * sizeof<T>();
  const rowStep = (down % up) * rowBytes;
  const tableBytes = up * rowBytes;
  let row = rows + phase * rowBytes;
  for (const end = out + count * sizeof<T>() - 3 * outStride; out < end; out += sizeof<T>()) {
    let weights = v128.load(row);
    let a = v128.mul<T>(weights, v128.load(from));
    let b = v128.mul<T>(weights, v128.load(from + stride));
    let c = v128.mul<T>(weights, v128.load(from + 2 * stride));
    let d = v128.mul<T>(weights, v128.load(from + 3 * stride));
    for (let tap: usize = 16; tap < rowBytes; tap += 16) {
      const at = from + tap;
      weights = v128.load(row + tap);
      a = accumulate<T>(a, weights, at);
      b = accumulate<T>(b, weights, at + stride);
      c = accumulate<T>(c, weights, at + 2 * stride);
      d = accumulate<T>(d, weights, at + 3 * stride);
    }
    storeSums<T>(out, outStride, a, b, c, d);
    from += wholeStep;
    row += rowStep;
    if (row >= rows + tableBytes) {
      row -= tableBytes;
      from += sizeof<T>();
    }
  }
}

/** For a ratio of `up` to `down`, with a row of `taps` weights for each of the `up` phases. */
export function filterByPhase(
  width: i32,
  out: usize,
  count: usize,
  from: usize,
  rows: usize,
  taps: usize,
  up: usize,
  down: usize,
  phase: usize,
): void {
  if (width === 4) byPhase<f32>(out, count, from, rows, taps, up, down, phase);
  else byPhase<f64>(out, count, from, rows, taps, up, down, phase);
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
  for (const end = out + count * sizeof<T>(); out < end; out += sizeof<T>(), times += 8) {
    const place = u64(load<u32>(times)) * segments;
    const along = v128.splat<T>(<T>i32(u32(place) >>> 1) * <T>(1.0 / 2147483648.0));
    let at = from + usize(load<u32>(times, 4)) * sizeof<T>();
    let row = cubics + usize(place >>> 32) * rowBytes;
    let constant = i32x4.splat(0);
    let linear = constant;
    let square = constant;
    let cube = constant;
    for (const rowEnd = row + rowBytes; row < rowEnd; row += 64, at += 16) {
      const samples = v128.load(at);
      constant = accumulate<T>(constant, samples, row);
      linear = accumulate<T>(linear, samples, row + 16);
      square = accumulate<T>(square, samples, row + 32);
      cube = accumulate<T>(cube, samples, row + 48);
    }
    let sum = v128.add<T>(square, v128.mul<T>(cube, along));
    sum = v128.add<T>(linear, v128.mul<T>(sum, along));
    sum = v128.add<T>(constant, v128.mul<T>(sum, along));
    sum = v128.add<T>(sum, highHalves(sum, sum));
    if (sizeof<T>() === 4) sum = f32x4.add(sum, f32x4.shuffle(sum, sum, 1, 1, 1, 1));
    store<T>(out, v128.extract_lane<T>(sum, 0));
  }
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

/** The times of evenly spaced outputs. They are counted in whole parts of `up`, so no error builds up. */
export function evenTimes(times: usize, count: usize, up: i64, down: i64, phase: i64): void {
  const wholeStep = down / up;
  const phaseStep = down % up;
  const toFraction = 4294967295.0 / f64(up);
  let whole: i64 = 0;
  for (const end = times + 8 * count; times < end; times += 8) {
    // Adding 2^52 leaves the nearest integer in a double's low bits.
    store<f64>(times, f64(phase) * toFraction + 4503599627370496.0);
    store<u32>(times, u32(whole), 4);
    phase += phaseStep;
    const carry = (up - 1 - phase) >> 63;
    phase -= up & carry;
    whole += wholeStep - carry;
  }
}

/** Copies `count` samples, stepping so many samples on each side: this takes a channel out of frames, or puts it in. */
export function copyStrided(width: usize, out: usize, outStep: usize, from: usize, step: usize, count: usize): void {
  const outBytes = outStep * width;
  const bytes = step * width;
  for (const end = from + count * bytes; from < end; from += bytes, out += outBytes) {
    if (width === 4) store<u32>(out, load<u32>(from));
    else store<u64>(out, load<u64>(from));
  }
}
