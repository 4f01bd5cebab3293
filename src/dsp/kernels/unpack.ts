// Stored samples to floats. Each function may overrun by a vector.

/** Past this, a sample is no sound, and sums of its square would overflow. */
const LARGEST_SAMPLE = 4294967296.0;

/** Byte indices that move four samples of `width` bytes to the tops of four lanes. An index past 15 gives zero. */
function toLaneTops(width: i32, bigEndian: bool): v128 {
  let first: u32 = 0x80808080;
  for (let byte = 0; byte < width; byte++) first = (first >>> 8) | (u32(bigEndian ? width - 1 - byte : byte) << 24);
  return i32x4.add(i32x4.splat(first), i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(width * 0x01010101)));
}

/** Integers of one to four bytes, to floats of `outWidth` bytes. */
export function unpackIntegers(
  out: usize,
  outWidth: usize,
  from: usize,
  count: usize,
  width: i32,
  bigEndian: bool,
  unsigned: bool,
): void {
  const indices = toLaneTops(width, bigEndian);
  const signBit = i32x4.splat(unsigned ? 1 << 31 : 0);
  const step = 1.0 / 2147483648.0;
  const end = out + count * outWidth;
  do {
    const samples = v128.xor(i8x16.swizzle(v128.load(from), indices), signBit);
    if (outWidth === 4) {
      v128.store(out, f32x4.mul(f32x4.convert_i32x4_s(samples), f32x4.splat(f32(step))));
    } else {
      const upper = i32x4.shuffle(samples, samples, 2, 3, 2, 3);
      v128.store(out, f64x2.mul(f64x2.convert_low_i32x4_s(samples), f64x2.splat(step)));
      v128.store(out, f64x2.mul(f64x2.convert_low_i32x4_s(upper), f64x2.splat(step)), 16);
    }
    from += usize(width) << 2;
    out += outWidth << 2;
  } while (out < end);
}

function isSound<T>(samples: v128, magnitude: v128, largest: v128): v128 {
  return v128.le<T>(v128.and(samples, magnitude), largest);
}

/** Steps over samples that need no mending, four vectors at a time. */
function skipSound<T>(at: usize, end: usize): usize {
  const largest = v128.splat<T>(<T>LARGEST_SAMPLE);
  const magnitude = v128.not(v128.splat<T>(<T>-0.0));
  if (at + 64 > end) return at;
  do {
    const early = v128.and(
      isSound<T>(v128.load(at), magnitude, largest),
      isSound<T>(v128.load(at, 16), magnitude, largest),
    );
    const late = v128.and(
      isSound<T>(v128.load(at, 32), magnitude, largest),
      isSound<T>(v128.load(at, 48), magnitude, largest),
    );
    if (i32x4.bitmask(v128.and(early, late)) !== 15) break;
    at += 64;
  } while (at + 64 <= end);
  return at;
}

function mend<T>(at: usize, count: usize): i32 {
  const end = at + count * sizeof<T>();
  let mended = 0;
  for (at = skipSound<T>(at, end); at < end; at += sizeof<T>()) {
    if (abs<T>(load<T>(at)) <= <T>LARGEST_SAMPLE) continue;
    store<T>(at, 0);
    mended++;
  }
  return mended;
}

/** Silences NaN, infinity and absurd values in place, and returns how many there were. */
export function mendFloats(at: usize, count: usize, width: i32): i32 {
  return width === 4 ? mend<f32>(at, count) : mend<f64>(at, count);
}
