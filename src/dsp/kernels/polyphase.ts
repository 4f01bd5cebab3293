// FIR resampling of one channel. `width` is 4 for floats and 8 for doubles. An output sample is always summed in the
// same order, wherever a call begins or ends. Counts are never 0: V8 hoists constants only out of a do-while loop.
import { totalsOf } from './shared/complex';
import { accumulate, highHalves, lowHalves } from './shared/lanes';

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
    const sums = totalsOf(a, b, c, d);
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
      a = accumulate<T>(a, weights, v128.load(at));
      b = accumulate<T>(b, weights, v128.load(at + stride));
      c = accumulate<T>(c, weights, v128.load(at + 2 * stride));
      d = accumulate<T>(d, weights, v128.load(at + 3 * stride));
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
