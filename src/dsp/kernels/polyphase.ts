// FIR resampling of one channel. `width` is 4 for floats and 8 for doubles. An output sample is always summed in the
// same order, wherever a call begins or ends. Counts are never 0: V8 hoists constants only out of a do-while loop.
import { totalsOf } from './shared/complex';
import { accumulate, highHalves, lowHalves } from './shared/lanes';

function accumulateTwo<T>(sum: v128, early: v128, earlySamples: v128, late: v128, lateSamples: v128): v128 {
  return v128.add<T>(sum, accumulate<T>(v128.mul<T>(early, earlySamples), late, lateSamples));
}

/** The sums of the lanes of two vectors of doubles. */
function totalsOfTwo(a: v128, b: v128): v128 {
  return f64x2.add(lowHalves(a, b), highHalves(a, b));
}

/** Stores the sum of the lanes of each of four vectors, `stride` bytes apart. */
function storeSums<T>(out: usize, stride: usize, a: v128, b: v128, c: v128, d: v128): void {
  if (sizeof<T>() === 8) {
    const first = totalsOfTwo(a, b);
    const second = totalsOfTwo(c, d);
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
  const headBytes: usize = 32 - (rowBytes & 16);
  const lastPair = rowBytes - 32;
  const rowStep = phaseStep * rowBytes;
  const tableBytes = up * rowBytes;
  let row = rows + phase * rowBytes;
  const end = out + count * sizeof<T>() - 3 * outStride;
  do {
    const second = from + stride;
    const third = second + stride;
    const fourth = third + stride;
    const first = v128.load(row);
    let a = v128.mul<T>(first, v128.load(from));
    let b = v128.mul<T>(first, v128.load(second));
    let c = v128.mul<T>(first, v128.load(third));
    let d = v128.mul<T>(first, v128.load(fourth));
    if (headBytes > 16) {
      const weights = v128.load(row, 16);
      a = accumulate<T>(a, weights, v128.load(from, 16));
      b = accumulate<T>(b, weights, v128.load(second, 16));
      c = accumulate<T>(c, weights, v128.load(third, 16));
      d = accumulate<T>(d, weights, v128.load(fourth, 16));
    }
    // V8 does all the loads between two branches first, and those of two vectors fill the registers.
    for (let tap = headBytes; tap < rowBytes; tap += 64) {
      let early = v128.load(row + tap);
      let late = v128.load(row + tap, 16);
      a = accumulateTwo<T>(a, early, v128.load(from + tap), late, v128.load(from + tap, 16));
      b = accumulateTwo<T>(b, early, v128.load(second + tap), late, v128.load(second + tap, 16));
      c = accumulateTwo<T>(c, early, v128.load(third + tap), late, v128.load(third + tap, 16));
      d = accumulateTwo<T>(d, early, v128.load(fourth + tap), late, v128.load(fourth + tap, 16));
      if (tap === lastPair) break;
      early = v128.load(row + tap, 32);
      late = v128.load(row + tap, 48);
      a = accumulateTwo<T>(a, early, v128.load(from + tap, 32), late, v128.load(from + tap, 48));
      b = accumulateTwo<T>(b, early, v128.load(second + tap, 32), late, v128.load(second + tap, 48));
      c = accumulateTwo<T>(c, early, v128.load(third + tap, 32), late, v128.load(third + tap, 48));
      d = accumulateTwo<T>(d, early, v128.load(fourth + tap, 32), late, v128.load(fourth + tap, 48));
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
