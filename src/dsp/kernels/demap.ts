import { roundToInt } from './shared/lanes';

/**
 * Soft bits for `count` symbols against a table of 2^bits points (re, im). A bit's value is the squared distance to
 * the nearest point where it is 0, less that to the nearest where it is 1, times the symbol's weight.
 * Each symbol's signed bytes go `stride` apart in `soft`, and the nearest point's number is shifted into `values`.
 * `distances` has room for a vector a point. Three symbols past the end may be written.
 */
export function demapPoints(
  re: usize,
  im: usize,
  weights: usize,
  count: i32,
  table: usize,
  bits: i32,
  distances: usize,
  soft: usize,
  stride: i32,
  values: usize,
): void {
  let symbol = 0;
  do {
    const at = usize(symbol) << 2;
    const x = v128.load(re + at);
    const y = v128.load(im + at);
    let point = 0;
    do {
      const dx = f32x4.sub(x, v128.load32_splat(table + (usize(point) << 3)));
      const dy = f32x4.sub(y, v128.load32_splat(table + (usize(point) << 3), 4));
      v128.store(distances + (usize(point) << 4), f32x4.add(f32x4.mul(dx, dx), f32x4.mul(dy, dy)));
      point++;
    } while (point < 1 << bits);
    let value = v128.load(values + at);
    // Each round takes the highest bit that is left, and folds the two halves of the table into one.
    let bit = 0;
    do {
      const half = usize(8) << usize(bits - bit);
      let zero = f32x4.splat(f32.MAX_VALUE);
      let one = zero;
      let low = distances;
      do {
        zero = f32x4.pmin(zero, v128.load(low));
        one = f32x4.pmin(one, v128.load(low + half));
        v128.store(low, f32x4.pmin(v128.load(low), v128.load(low + half)));
        low += 16;
      } while (low < distances + half);
      value = i32x4.sub(i32x4.shl(value, 1), f32x4.lt(one, zero));
      const margin = f32x4.mul(f32x4.sub(zero, one), v128.load(weights + at));
      const level = roundToInt(f32x4.pmin(f32x4.splat(127), f32x4.pmax(f32x4.splat(-127), margin)));
      const out = soft + usize(symbol * stride + bit);
      v128.store8_lane(out, level, 0);
      v128.store8_lane(out + usize(stride), level, 4);
      v128.store8_lane(out + usize(2 * stride), level, 8);
      v128.store8_lane(out + usize(3 * stride), level, 12);
      bit++;
    } while (bit < bits);
    v128.store(values + at, value);
    symbol += 4;
  } while (symbol < count);
}
