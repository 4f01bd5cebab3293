// Floats to little-endian sample formats. Integers are rounded to nearest and saturate. Each may overrun by a vector.
import { roundToInt } from './shared/lanes';

/** Leaves values too large for the format to the narrowing, which saturates. */
function scaled(from: usize, fullScale: f32): v128 {
  return roundToInt(f32x4.mul(f32x4.pmax(v128.load(from), f32x4.splat(-2)), f32x4.splat(fullScale)));
}

export function pack8(out: usize, from: usize, count: i32, bias: i32): void {
  for (const end = from + (usize(count) << 2); from < end; from += 32, out += 8) {
    const words = i16x8.narrow_i32x4_s(scaled(from, 128), scaled(from + 16, 128));
    v128.store64_lane(out, i8x16.add(i8x16.narrow_i16x8_s(words, words), i8x16.splat(i8(bias))), 0);
  }
}

export function pack16(out: usize, from: usize, count: i32): void {
  for (const end = from + (usize(count) << 2); from < end; from += 64, out += 32) {
    v128.store(out, i16x8.narrow_i32x4_s(scaled(from, 32768), scaled(from + 16, 32768)));
    v128.store(out, i16x8.narrow_i32x4_s(scaled(from + 32, 32768), scaled(from + 48, 32768)), 16);
  }
}

function wide(from: usize, fullScale: f32): v128 {
  return i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(v128.load(from), f32x4.splat(fullScale))));
}

export function pack24(out: usize, from: usize, count: i32): void {
  const dropTopBytes = i8x16(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, -1, -1, -1, -1);
  for (const end = from + (usize(count) << 2); from < end; from += 16, out += 12) {
    const samples = i32x4.min_s(i32x4.max_s(wide(from, 8388608), i32x4.splat(-8388608)), i32x4.splat(8388607));
    v128.store(out, i8x16.swizzle(samples, dropTopBytes));
  }
}

export function pack32(out: usize, from: usize, count: i32): void {
  for (const end = from + (usize(count) << 2); from < end; from += 16, out += 16) {
    v128.store(out, wide(from, 2147483648.0));
  }
}

export function pack64f(out: usize, from: usize, count: i32): void {
  for (const end = from + (usize(count) << 2); from < end; from += 8, out += 16) {
    v128.store(out, f64x2.promote_low_f32x4(v128.load64_zero(from)));
  }
}

/** Reverses the bytes of each sample, in place. */
export function swapBytes(at: usize, count: i32, width: usize): void {
  for (const end = at + usize(count) * width; at < end; at += width) {
    for (let low = at, high = at + width - 1; low < high; low++, high--) {
      const byte = load<u8>(low);
      store<u8>(low, load<u8>(high));
      store<u8>(high, byte);
    }
  }
}

/** Interleaves a mono signal into the channels whose bit is set in `sounding`, and silence into the others. */
export function spreadMono(out: usize, from: usize, frames: i32, channels: i32, sounding: i32): void {
  for (const end = from + (usize(frames) << 2); from < end; from += 4) {
    const sample = load<f32>(from);
    for (let channel = 0; channel < channels; channel++, out += 4) {
      store<f32>(out, (sounding >> channel) & 1 ? sample : 0);
    }
  }
}
