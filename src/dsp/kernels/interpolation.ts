// FIR resampling of one channel at any times, with weights from polynomials. `width` is 4 for floats and 8 for doubles.
import { totalsOf } from './shared/complex';
import { highHalves, lowHalves } from './shared/lanes';

function horner<T>(term: v128, higher: v128, along: v128): v128 {
  return v128.add<T>(term, v128.mul<T>(higher, along));
}

function weighted<T>(constant: v128, linear: v128, square: v128, along: v128, samples: v128): v128 {
  return v128.mul<T>(horner<T>(constant, horner<T>(linear, square, along), along), samples);
}

function oneQuadratic<T>(row: usize, along: v128, at: usize): v128 {
  return weighted<T>(v128.load(row), v128.load(row, 16), v128.load(row, 32), along, v128.load(at));
}

/** Three vectors of taps. Only an offset that is written out costs no instruction. */
function threeQuadratics<T>(row: usize, along: v128, at: usize): v128 {
  const first = oneQuadratic<T>(row, along, at);
  const second = weighted<T>(v128.load(row, 48), v128.load(row, 64), v128.load(row, 80), along, v128.load(at, 16));
  const third = weighted<T>(v128.load(row, 96), v128.load(row, 112), v128.load(row, 128), along, v128.load(at, 32));
  return v128.add<T>(v128.add<T>(first, third), second);
}

function sumQuadratics<T>(row: usize, along: v128, at: usize, tapBytes: usize): v128 {
  const end = at + tapBytes;
  let sum = i32x4.splat(0);
  for (; at + 48 <= end; row += 144, at += 48) sum = v128.add<T>(sum, threeQuadratics<T>(row, along, at));
  for (; at < end; row += 48, at += 16) sum = v128.add<T>(sum, oneQuadratic<T>(row, along, at));
  return sum;
}

/** Keeps a sum for each power, so that those of a long filter need not wait for each other. */
function sumCubics<T>(row: usize, along: v128, at: usize, tapBytes: usize): v128 {
  const end = at + tapBytes;
  let constant = i32x4.splat(0);
  let linear = constant;
  let square = constant;
  let cube = constant;
  do {
    const samples = v128.load(at);
    constant = horner<T>(constant, samples, v128.load(row));
    linear = horner<T>(linear, samples, v128.load(row, 16));
    square = horner<T>(square, samples, v128.load(row, 32));
    cube = horner<T>(cube, samples, v128.load(row, 48));
    row += 64;
    at += 16;
  } while (at < end);
  return horner<T>(constant, horner<T>(linear, horner<T>(square, cube, along), along), along);
}

/** One of four 31-bit fractions, in every lane. */
function fractionsOf<T>(bits: v128): v128 {
  const floats = sizeof<T>() === 4 ? f32x4.convert_i32x4_s(bits) : f64x2.convert_low_i32x4_s(bits);
  return v128.mul<T>(floats, v128.splat<T>(<T>(1.0 / 2147483648.0)));
}

function atTimes<T>(
  out: usize,
  count: usize,
  from: usize,
  table: usize,
  taps: usize,
  segments: u32,
  terms: usize,
  times: usize,
): void {
  const tapBytes = taps * sizeof<T>();
  const rowBytes = tapBytes * terms;
  const isShort = terms === 3 && tapBytes === 48;
  const end = out + count * sizeof<T>();
  do {
    const fractions = i32x4.shuffle(v128.load(times), v128.load(times, 16), 0, 2, 4, 6);
    const bits = i32x4.shr_u(i32x4.mul(fractions, i32x4.splat(segments)), 1);
    const early = fractionsOf<T>(bits);
    const late = sizeof<T>() === 4 ? early : fractionsOf<T>(highHalves(bits, bits));
    const alongA = sizeof<T>() === 4 ? f32x4.shuffle(early, early, 0, 0, 0, 0) : lowHalves(early, early);
    const alongB = sizeof<T>() === 4 ? f32x4.shuffle(early, early, 1, 1, 1, 1) : highHalves(early, early);
    const alongC = sizeof<T>() === 4 ? f32x4.shuffle(late, late, 2, 2, 2, 2) : lowHalves(late, late);
    const alongD = sizeof<T>() === 4 ? f32x4.shuffle(late, late, 3, 3, 3, 3) : highHalves(late, late);
    const rowA = table + usize((u64(load<u32>(times)) * segments) >> 32) * rowBytes;
    const rowB = table + usize((u64(load<u32>(times, 8)) * segments) >> 32) * rowBytes;
    const rowC = table + usize((u64(load<u32>(times, 16)) * segments) >> 32) * rowBytes;
    const rowD = table + usize((u64(load<u32>(times, 24)) * segments) >> 32) * rowBytes;
    const atA = from + load<u32>(times, 4) * sizeof<T>();
    const atB = from + load<u32>(times, 12) * sizeof<T>();
    const atC = from + load<u32>(times, 20) * sizeof<T>();
    const atD = from + load<u32>(times, 28) * sizeof<T>();
    let a: v128;
    let b: v128;
    let c: v128;
    let d: v128;
    if (isShort) {
      a = threeQuadratics<T>(rowA, alongA, atA);
      b = threeQuadratics<T>(rowB, alongB, atB);
      c = threeQuadratics<T>(rowC, alongC, atC);
      d = threeQuadratics<T>(rowD, alongD, atD);
    } else if (terms === 3) {
      a = sumQuadratics<T>(rowA, alongA, atA, tapBytes);
      b = sumQuadratics<T>(rowB, alongB, atB, tapBytes);
      c = sumQuadratics<T>(rowC, alongC, atC, tapBytes);
      d = sumQuadratics<T>(rowD, alongD, atD, tapBytes);
    } else {
      a = sumCubics<T>(rowA, alongA, atA, tapBytes);
      b = sumCubics<T>(rowB, alongB, atB, tapBytes);
      c = sumCubics<T>(rowC, alongC, atC, tapBytes);
      d = sumCubics<T>(rowD, alongD, atD, tapBytes);
    }
    if (sizeof<T>() === 4) {
      v128.store(out, totalsOf(a, b, c, d));
    } else {
      v128.store(out, f64x2.add(lowHalves(a, b), highHalves(a, b)));
      v128.store(out, f64x2.add(lowHalves(c, d), highHalves(c, d)), 16);
    }
    out += 4 * sizeof<T>();
    times += 32;
  } while (out < end);
}

/**
 * `times` holds each output's time, in samples past `from`, in 32.32 fixed point. The gap between two samples is cut
 * into `segments`, over each of which every weight is a polynomial of 3 or 4 terms. Outputs are made four at a time,
 * so `out` and `times` are overrun.
 */
export function filterAtTimes(
  width: i32,
  out: usize,
  count: usize,
  from: usize,
  table: usize,
  taps: usize,
  segments: u32,
  terms: usize,
  times: usize,
): void {
  memory.fill(times + 8 * count, 0, 24);
  if (width === 4) atTimes<f32>(out, count, from, table, taps, segments, terms, times);
  else atTimes<f64>(out, count, from, table, taps, segments, terms, times);
}

/**
 * The times of evenly spaced outputs, from a fraction of a sample on. Both that and the step have 32 more bits of
 * fraction, in `fine` and `fineStep`. It may overrun by a vector.
 */
export function evenTimes(times: usize, count: usize, start: u64, fine: u64, step: u64, fineStep: u64): void {
  const end = times + 8 * count;
  const steps = i64x2.splat(2 * step);
  const fineSteps = i64x2.splat(2 * fineStep);
  let coarse = i64x2.replace_lane(i64x2.splat(start), 1, start + step);
  let fines = i64x2.replace_lane(i64x2.splat(fine), 1, fine + fineStep);
  do {
    v128.store(times, i64x2.add(coarse, i64x2.shr_u(fines, 32)));
    coarse = i64x2.add(coarse, steps);
    fines = i64x2.add(fines, fineSteps);
    times += 16;
  } while (times < end);
}
