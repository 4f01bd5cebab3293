// Loops test at the bottom, since only then does V8 keep their constants in registers.
import { ramp, sine, toPhase } from './shared/lanes';

const QUARTER_CYCLE: i32 = 1 << 30;
/** A position this close to a row of the table, where 2^32 is the way to the next, needs no blending. */
const ON_ROW: u64 = 1 << 20;

function cosine(phase: v128): v128 {
  return sine(i32x4.add(phase, i32x4.splat(QUARTER_CYCLE)));
}

/**
 * Writes `count` weighted sums of `taps` complex samples, from `position` on and `step` apart. `table` has a row of
 * weights for each of `phases` fractions of a sample and one more, and a position between two rows blends them.
 */
export function filterBetween(
  table: usize,
  taps: i32,
  phases: i32,
  re: usize,
  im: usize,
  position: f64,
  step: f64,
  count: i32,
  outRe: usize,
  outIm: usize,
): void {
  const rowBytes = usize(taps) << 2;
  const stride = u64(step * 4294967296.0);
  let place = u64(position * 4294967296.0);
  let out: usize = 0;
  do {
    const first = usize(place >> 32) << 2;
    const phase = u64(u32(place)) * u64(phases) + ON_ROW;
    const row = table + usize(phase >> 32) * rowBytes;
    let sumRe = f32x4.splat(0);
    let sumIm = f32x4.splat(0);
    if (u64(u32(phase)) < 2 * ON_ROW) {
      let at: usize = 0;
      do {
        sumRe = f32x4.add(sumRe, f32x4.mul(v128.load(row + at), v128.load(re + first + at)));
        sumIm = f32x4.add(sumIm, f32x4.mul(v128.load(row + at), v128.load(im + first + at)));
        at += 16;
      } while (at < rowBytes);
    } else {
      const fraction = i32x4.splat(i32(u32(phase - ON_ROW) >> 1));
      const blend = f32x4.mul(f32x4.convert_i32x4_s(fraction), f32x4.splat(1.0 / 2147483648.0));
      let at: usize = 0;
      do {
        const near = v128.load(row + at);
        const weight = f32x4.add(near, f32x4.mul(blend, f32x4.sub(v128.load(row + rowBytes + at), near)));
        sumRe = f32x4.add(sumRe, f32x4.mul(weight, v128.load(re + first + at)));
        sumIm = f32x4.add(sumIm, f32x4.mul(weight, v128.load(im + first + at)));
        at += 16;
      } while (at < rowBytes);
    }
    const pairs = f32x4.add(f32x4.shuffle(sumRe, sumIm, 0, 4, 1, 5), f32x4.shuffle(sumRe, sumIm, 2, 6, 3, 7));
    const sums = f32x4.add(pairs, f32x4.shuffle(pairs, pairs, 2, 3, 2, 3));
    v128.store32_lane(outRe + out, sums, 0);
    v128.store32_lane(outIm + out, sums, 1);
    place += stride;
    out += 4;
  } while (out < usize(count) << 2);
}

/** Multiplies complex samples, in place, by an oscillator that starts at phase `cycles`. */
export function mixComplex(re: usize, im: usize, count: i32, cycles: f64, cyclesPerSample: f64, gain: f32): void {
  const step = toPhase(cyclesPerSample);
  let phase = ramp(toPhase(cycles), step);
  let at: usize = 0;
  do {
    const cos = f32x4.mul(cosine(phase), f32x4.splat(gain));
    const sin = f32x4.mul(sine(phase), f32x4.splat(gain));
    const x = v128.load(re + at);
    const y = v128.load(im + at);
    v128.store(re + at, f32x4.sub(f32x4.mul(x, cos), f32x4.mul(y, sin)));
    v128.store(im + at, f32x4.add(f32x4.mul(x, sin), f32x4.mul(y, cos)));
    phase = i32x4.add(phase, i32x4.splat(step << 2));
    at += 16;
  } while (at < usize(count) << 2);
}

/** The same for real samples in `re`. One that is not a number, or is absurdly large, counts as 0. */
export function mixReal(re: usize, im: usize, count: i32, cycles: f64, cyclesPerSample: f64): void {
  const step = toPhase(cyclesPerSample);
  let phase = ramp(toPhase(cycles), step);
  let at: usize = 0;
  do {
    const given = v128.load(re + at);
    const x = v128.and(given, f32x4.lt(f32x4.abs(given), f32x4.splat(1e10)));
    v128.store(re + at, f32x4.mul(x, cosine(phase)));
    v128.store(im + at, f32x4.mul(x, sine(phase)));
    phase = i32x4.add(phase, i32x4.splat(step << 2));
    at += 16;
  } while (at < usize(count) << 2);
}

/** Turns the phases in `re`, where 2^32 is one cycle, into points on the unit circle. */
export function phasesToCircle(re: usize, im: usize, count: i32): void {
  let at: usize = 0;
  do {
    const phase = v128.load(re + at);
    v128.store(re + at, cosine(phase));
    v128.store(im + at, sine(phase));
    at += 16;
  } while (at < usize(count) << 2);
}

/** y[n] = x[n] - x[n - 1] + pole * y[n - 1], in place, four samples at a time. */
export function blockDc(samples: usize, count: i32, pole: f32, lastIn: f32, lastOut: f32): void {
  const zero = f32x4.splat(0);
  const squared = pole * pole;
  const decay = f32x4(pole, squared, squared * pole, squared * squared);
  let before = f32x4.splat(lastIn);
  let carried = f32x4.splat(lastOut);
  let at: usize = 0;
  do {
    const x = v128.load(samples + at);
    let y = f32x4.sub(x, f32x4.shuffle(before, x, 3, 4, 5, 6));
    y = f32x4.add(y, f32x4.mul(f32x4.splat(pole), f32x4.shuffle(zero, y, 3, 4, 5, 6)));
    y = f32x4.add(y, f32x4.mul(f32x4.splat(squared), f32x4.shuffle(zero, y, 2, 3, 4, 5)));
    y = f32x4.add(y, f32x4.mul(decay, carried));
    v128.store(samples + at, y);
    carried = f32x4.shuffle(y, y, 3, 3, 3, 3);
    before = x;
    at += 16;
  } while (at < usize(count) << 2);
}
