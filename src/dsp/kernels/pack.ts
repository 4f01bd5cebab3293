// Floats to little-endian sample formats. Integers are rounded to nearest and saturate. Each may overrun by a vector.
import { sumLanes } from './shared/lanes';

/** Leaves values too large for the format to the narrowing, which saturates. */
function scaled(from: usize, fullScale: f32): v128 {
  // Floats near this lie one step apart, so adding it scales and rounds at once.
  const magic = f32x4.splat(12582912 / fullScale);
  return i32x4.sub(f32x4.add(f32x4.pmax(v128.load(from), f32x4.splat(-2)), magic), magic);
}

export function pack8(out: usize, from: usize, count: i32, bias: i32): void {
  const end = from + (usize(count) << 2);
  do {
    const words = i16x8.narrow_i32x4_s(scaled(from, 128), scaled(from + 16, 128));
    v128.store64_lane(out, i8x16.add(i8x16.narrow_i16x8_s(words, words), i8x16.splat(i8(bias))), 0);
    from += 32;
    out += 8;
  } while (from < end);
}

export function pack16(out: usize, from: usize, count: i32): void {
  const end = from + (usize(count) << 2);
  do {
    v128.store(out, i16x8.narrow_i32x4_s(scaled(from, 32768), scaled(from + 16, 32768)));
    v128.store(out, i16x8.narrow_i32x4_s(scaled(from + 32, 32768), scaled(from + 48, 32768)), 16);
    from += 64;
    out += 32;
  } while (from < end);
}

function wide(from: usize, fullScale: f32): v128 {
  return i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(v128.load(from), f32x4.splat(fullScale))));
}

export function pack24(out: usize, from: usize, count: i32): void {
  const dropTopBytes = i8x16(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, -1, -1, -1, -1);
  const end = from + (usize(count) << 2);
  do {
    const samples = i32x4.min_s(i32x4.max_s(wide(from, 8388608), i32x4.splat(-8388608)), i32x4.splat(8388607));
    v128.store(out, i8x16.swizzle(samples, dropTopBytes));
    from += 16;
    out += 12;
  } while (from < end);
}

export function pack32(out: usize, from: usize, count: i32): void {
  const end = from + (usize(count) << 2);
  do {
    v128.store(out, wide(from, 2147483648.0));
    from += 16;
    out += 16;
  } while (from < end);
}

export function pack64f(out: usize, from: usize, count: i32): void {
  for (const end = from + (usize(count) << 2); from < end; from += 8, out += 16) {
    v128.store(out, f64x2.promote_low_f32x4(v128.load64_zero(from)));
  }
}

/** Reverses the bytes of each sample, in place. */
export function swapBytes(at: usize, count: i32, width: usize): void {
  const end = at + usize(count) * width;
  const step: usize = 16 - (16 % width);
  const order = memory.data(16);
  for (let byte: usize = 0; byte < 16; byte++) {
    store<u8>(order + byte, byte < step ? byte + width - 1 - 2 * (byte % width) : byte);
  }
  const indices = v128.load(order);
  for (; at + 16 <= end; at += step) v128.store(at, i8x16.swizzle(v128.load(at), indices));
  for (; at < end; at += width) {
    for (let low = at, high = at + width - 1; low < high; low++, high--) {
      const byte = load<u8>(low);
      store<u8>(low, load<u8>(high));
      store<u8>(high, byte);
    }
  }
}

/** Leaves each of two doubles, held within the format and rounded, in the low bits of its lane. */
function roundedDoubles(samples: v128, fullScale: v128, smallest: v128, largest: v128): v128 {
  const held = f64x2.pmin(f64x2.pmax(f64x2.mul(samples, fullScale), smallest), largest);
  // Doubles near 1.5 * 2^52 lie one apart.
  return f64x2.add(held, f64x2.splat(6755399441055744.0));
}

/** Doubles to integers of `width` bytes. */
export function packDoubles(out: usize, from: usize, count: i32, width: i32, bias: i32): void {
  const fullScale = f64x2.splat(f64(u32(1) << (8 * width - 1)));
  const smallest = f64x2.neg(fullScale);
  const largest = f64x2.sub(fullScale, f64x2.splat(1));
  const order = memory.data(16);
  for (let byte = 0; byte < 16; byte++) store<u8>(order + byte, 4 * (byte / width) + (byte % width));
  const lowBytes = v128.load(order);
  const end = from + (usize(count) << 3);
  do {
    const early = roundedDoubles(v128.load(from), fullScale, smallest, largest);
    const late = roundedDoubles(v128.load(from, 16), fullScale, smallest, largest);
    const words = i32x4.add(i32x4.shuffle(early, late, 0, 2, 4, 6), i32x4.splat(bias));
    v128.store(out, i8x16.swizzle(words, lowBytes));
    from += 32;
    out += 4 * width;
  } while (from < end);
}

export function narrowDoubles(out: usize, from: usize, count: i32): void {
  for (const end = from + (usize(count) << 3); from < end; from += 16, out += 8) {
    v128.store64_lane(out, f32x4.demote_f64x2_zero(v128.load(from)), 0);
  }
}

function spread<T>(out: usize, from: usize, frames: i32, channels: i32, sounding: i32): void {
  for (const end = from + usize(frames) * sizeof<T>(); from < end; from += sizeof<T>()) {
    const sample = load<T>(from);
    for (let channel = 0; channel < channels; channel++, out += sizeof<T>()) {
      store<T>(out, (sounding >> channel) & 1 ? sample : 0);
    }
  }
}

/** Interleaves a mono signal into the channels whose bit is set in `sounding`, and silence into the others. */
export function spreadMono(out: usize, from: usize, frames: i32, width: i32, channels: i32, sounding: i32): void {
  if (width === 4) spread<f32>(out, from, frames, channels, sounding);
  else spread<f64>(out, from, frames, channels, sounding);
}

function isOutside<T>(samples: v128, low: v128, high: v128): v128 {
  return v128.or(v128.lt<T>(samples, low), v128.ge<T>(samples, high));
}

function outside<T>(at: usize, count: i32, low: T, high: T): i32 {
  const end = at + usize(count) * sizeof<T>();
  const lows = v128.splat<T>(low);
  const highs = v128.splat<T>(high);
  // A lane that is outside reads as -1 in each of its 32-bit words.
  let words = i32x4.splat(0);
  for (; at + 64 <= end; at += 64) {
    const early = i32x4.add(isOutside<T>(v128.load(at), lows, highs), isOutside<T>(v128.load(at, 16), lows, highs));
    const late = i32x4.add(isOutside<T>(v128.load(at, 32), lows, highs), isOutside<T>(v128.load(at, 48), lows, highs));
    words = i32x4.sub(words, i32x4.add(early, late));
  }
  let found = (4 * sumLanes(words)) / i32(sizeof<T>());
  for (; at < end; at += sizeof<T>()) found += i32(load<T>(at) < low || load<T>(at) >= high);
  return found;
}

/** How many samples round to a value that `bits` bits cannot hold. */
export function countOutside(at: usize, count: i32, width: i32, bits: i32): i32 {
  const halfStep = 0.5 / f64(u64(1) << (bits - 1));
  return width === 4
    ? outside<f32>(at, count, f32(-1 - halfStep), f32(1 - halfStep))
    : outside<f64>(at, count, -1 - halfStep, 1 - halfStep);
}
