// FIR resampling at any times. The gap between two samples is cut into segments, over each of which every weight is a
// polynomial. `width` is 4 for floats and 8 for doubles. Outputs go in fours, so each function may overrun by three.
import { accumulate, highHalves } from './shared/lanes';

/** Of four outputs: the addresses of their rows, the offsets of their samples, and how far along their segments they are. */
const PLACES_BYTES: usize = 64;

/** Times in 32.32 fixed point, evenly spaced. `fine` and `fineStep` are 32 more bits of the start and of the step. */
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

/** Finds each time's place in a table. That serves every channel, and the filter's loads need not wait for it. */
export function placeTimes(
  width: i32,
  places: usize,
  count: usize,
  times: usize,
  table: u32,
  rowBytes: u32,
  segments: u32,
): void {
  const end = times + 8 * count;
  const toFraction = 1.0 / 2147483648.0;
  memory.fill(end, 0, 24);
  do {
    const early = v128.load(times);
    const late = v128.load(times, 16);
    const fractions = i32x4.shuffle(early, late, 0, 2, 4, 6);
    const low = i64x2.extmul_low_i32x4_u(fractions, i32x4.splat(segments));
    const high = i64x2.extmul_high_i32x4_u(fractions, i32x4.splat(segments));
    const rows = i32x4.mul(i32x4.shuffle(low, high, 1, 3, 5, 7), i32x4.splat(rowBytes));
    v128.store(places, i32x4.add(rows, i32x4.splat(table)));
    v128.store(places, i32x4.mul(i32x4.shuffle(early, late, 1, 3, 5, 7), i32x4.splat(width)), 16);
    const along = i32x4.shr_u(i32x4.shuffle(low, high, 0, 2, 4, 6), 1);
    if (width === 4) {
      v128.store(places, f32x4.mul(f32x4.convert_i32x4_s(along), f32x4.splat(f32(toFraction))), 32);
    } else {
      v128.store(places, f64x2.mul(f64x2.convert_low_i32x4_s(along), f64x2.splat(toFraction)), 32);
      v128.store(places, f64x2.mul(f64x2.convert_low_i32x4_s(highHalves(along, along)), f64x2.splat(toFraction)), 48);
    }
    places += PLACES_BYTES;
    times += 32;
  } while (times < end);
}

function weighted<T>(constant: v128, linear: v128, square: v128, along: v128, samples: v128): v128 {
  return v128.mul<T>(accumulate<T>(constant, accumulate<T>(linear, square, along), along), samples);
}

function oneQuadratic<T>(row: usize, at: usize, along: v128): v128 {
  return weighted<T>(v128.load(row), v128.load(row, 16), v128.load(row, 32), along, v128.load(at));
}

/** Three vectors of taps. Only an offset that is written out costs no instruction. */
function threeQuadratics<T>(row: usize, at: usize, along: v128): v128 {
  const first = oneQuadratic<T>(row, at, along);
  const second = weighted<T>(v128.load(row, 48), v128.load(row, 64), v128.load(row, 80), along, v128.load(at, 16));
  const third = weighted<T>(v128.load(row, 96), v128.load(row, 112), v128.load(row, 128), along, v128.load(at, 32));
  return v128.add<T>(v128.add<T>(first, third), second);
}

function sumQuadratics<T>(row: usize, at: usize, along: v128, tapBytes: usize): v128 {
  const end = at + tapBytes;
  let sum = i32x4.splat(0);
  for (; at + 48 <= end; row += 144, at += 48) sum = v128.add<T>(sum, threeQuadratics<T>(row, at, along));
  for (; at < end; row += 48, at += 16) sum = v128.add<T>(sum, oneQuadratic<T>(row, at, along));
  return sum;
}

/** Keeps a sum for each power, so that those of a long filter need not wait for each other. */
function sumCubics<T>(row: usize, at: usize, along: v128, tapBytes: usize): v128 {
  const end = at + tapBytes;
  let constant = i32x4.splat(0);
  let linear = constant;
  let square = constant;
  let cube = constant;
  do {
    const samples = v128.load(at);
    constant = accumulate<T>(constant, samples, v128.load(row));
    linear = accumulate<T>(linear, samples, v128.load(row, 16));
    square = accumulate<T>(square, samples, v128.load(row, 32));
    cube = accumulate<T>(cube, samples, v128.load(row, 48));
    row += 64;
    at += 16;
  } while (at < end);
  return accumulate<T>(constant, accumulate<T>(linear, accumulate<T>(square, cube, along), along), along);
}

function total<T>(sum: v128): T {
  const half = v128.add<T>(sum, highHalves(sum, sum));
  return v128.extract_lane<T>(sizeof<T>() === 4 ? f32x4.add(half, f32x4.shuffle(half, half, 1, 1, 1, 1)) : half, 0);
}

function shortOutput(row: usize, at: usize, along: v128): f32 {
  return total<f32>(threeQuadratics<f32>(row, at, along));
}

/** The usual filter is too short to be worth a loop. V8 would load for all four at once, but for the stores between. */
function shortRun(out: usize, end: usize, from: usize, places: usize): void {
  do {
    store<f32>(out, shortOutput(load<u32>(places), from + load<u32>(places, 16), v128.load32_splat(places, 32)));
    store<f32>(out, shortOutput(load<u32>(places, 4), from + load<u32>(places, 20), v128.load32_splat(places, 36)), 4);
    store<f32>(out, shortOutput(load<u32>(places, 8), from + load<u32>(places, 24), v128.load32_splat(places, 40)), 8);
    store<f32>(
      out,
      shortOutput(load<u32>(places, 12), from + load<u32>(places, 28), v128.load32_splat(places, 44)),
      12,
    );
    places += PLACES_BYTES;
    out += 16;
  } while (out < end);
}

function anyRun<T>(out: usize, count: usize, from: usize, places: usize, taps: usize, terms: i32): void {
  const tapBytes = taps * sizeof<T>();
  for (let index: usize = 0; index < count; index++, out += sizeof<T>()) {
    const four = places + (index >> 2) * PLACES_BYTES;
    const lane = index & 3;
    const row = load<u32>(four + 4 * lane);
    const at = from + load<u32>(four + 4 * lane, 16);
    const along = v128.load_splat<T>(four + lane * sizeof<T>(), 32);
    const sum = terms === 3 ? sumQuadratics<T>(row, at, along, tapBytes) : sumCubics<T>(row, at, along, tapBytes);
    store<T>(out, total<T>(sum));
  }
}

/** Filters one channel. For each vector of taps, a row has a vector for each of 3 or 4 terms. */
export function filterAtPlaces(
  width: i32,
  out: usize,
  count: usize,
  from: usize,
  places: usize,
  taps: usize,
  terms: i32,
): void {
  if (width === 8) anyRun<f64>(out, count, from, places, taps, terms);
  else if (taps === 12 && terms === 3) shortRun(out, out + 4 * count, from, places);
  else anyRun<f32>(out, count, from, places, taps, terms);
}
