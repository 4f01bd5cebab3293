import { sumLanes } from './shared/lanes';

function weight(value: f64): i32 {
  return i32(nearest(value * 16384)) & 0xffff;
}

/** Four levels in 128ths, from four RGB pixels of each of two rows. */
function mix(upper: v128, lower: v128, redGreen: v128, blue: v128, offset: v128): v128 {
  // Indices past 15 give zero, which widens each byte to 16 bits.
  const pickRedGreen = i8x16(0, -1, 1, -1, 3, -1, 4, -1, 6, -1, 7, -1, 9, -1, 10, -1);
  const pickBlue = i8x16(2, -1, -1, -1, 5, -1, -1, -1, 8, -1, -1, -1, 11, -1, -1, -1);
  const rg = i16x8.add(i8x16.swizzle(upper, pickRedGreen), i8x16.swizzle(lower, pickRedGreen));
  const b = i16x8.add(i8x16.swizzle(upper, pickBlue), i8x16.swizzle(lower, pickBlue));
  return i32x4.shr_s(i32x4.add(i32x4.add(i32x4.dot_i16x8_s(rg, redGreen), i32x4.dot_i16x8_s(b, blue)), offset), 8);
}

/**
 * Applies one row of a colour matrix to the mean of two RGB rows, which may be the same row. Writes `width` levels
 * (a multiple of 8) as bytes. At `sums` it leaves their sum, and the sum of the levels before rounding, in 128ths.
 */
export function rowToLevels(
  out: usize,
  sums: usize,
  upper: usize,
  lower: usize,
  width: i32,
  red: f64,
  green: f64,
  blue: f64,
  offset: f64,
): void {
  const redGreen = i32x4.splat(weight(red) | (weight(green) << 16));
  const blues = i32x4.splat(weight(blue));
  const offsets = i32x4.splat(i32(offset * 32768) + 128);
  const end = out + usize(width);
  let sum = i32x4.splat(0);
  let fineSum = sum;
  do {
    const left = mix(v128.load(upper), v128.load(lower), redGreen, blues, offsets);
    const right = mix(v128.load(upper, 12), v128.load(lower, 12), redGreen, blues, offsets);
    const fine = i16x8.min_u(i16x8.narrow_i32x4_u(left, right), i16x8.splat(255 * 128));
    const levels = i16x8.shr_u(i16x8.add(fine, i16x8.splat(64)), 7);
    v128.store64_lane(out, i8x16.narrow_i16x8_u(levels, levels), 0);
    sum = i32x4.add(sum, i32x4.dot_i16x8_s(levels, i16x8.splat(1)));
    fineSum = i32x4.add(fineSum, i32x4.dot_i16x8_s(fine, i16x8.splat(1)));
    upper += 24;
    lower += 24;
    out += 8;
  } while (out < end);
  store<i32>(sums, sumLanes(sum));
  store<i32>(sums, sumLanes(fineSum), 4);
}
