/** Adding 1.5 * 2^23 leaves the nearest integer in a float's low bits: two instructions, where `trunc_sat` takes seven. */
export function roundToInt(x: v128): v128 {
  const magic = f32x4.splat(12582912);
  return i32x4.sub(f32x4.add(x, magic), magic);
}

/** sin(2 pi x) for x within a quarter cycle of zero: a minimax polynomial, good to 2e-7. */
export function sineNearZero(cycles: v128): v128 {
  const square = f32x4.mul(cycles, cycles);
  let sum = f32x4.add(f32x4.mul(square, f32x4.splat(39.536706)), f32x4.splat(-76.549782));
  sum = f32x4.add(f32x4.mul(square, sum), f32x4.splat(81.601004));
  sum = f32x4.add(f32x4.mul(square, sum), f32x4.splat(-41.341655));
  sum = f32x4.add(f32x4.mul(square, sum), f32x4.splat(6.2831852));
  return f32x4.mul(cycles, sum);
}

/** The sine of four phases, where 2^32 is one cycle. */
export function sine(phase: v128): v128 {
  // Folds the wave into a triangle: the distance from its trough, less a quarter cycle.
  const quarter = i32x4.splat(1 << 30);
  const folded = i32x4.sub(i32x4.abs(i32x4.add(phase, quarter)), quarter);
  return sineNearZero(f32x4.mul(f32x4.convert_i32x4_s(folded), f32x4.splat(1.0 / 4294967296.0)));
}

/** Cycles as a phase, where 2^32 is one cycle. */
export function toPhase(cycles: f64): i32 {
  return i32(i64(nearest((cycles - floor(cycles)) * 4294967296.0)));
}

/** first, first + step, first + 2 step, first + 3 step. */
export function ramp(first: i32, step: i32): v128 {
  return i32x4.add(i32x4.splat(first), i32x4.mul(i32x4.splat(step), i32x4(0, 1, 2, 3)));
}

/** sum + a b, in floats or in doubles. */
export function accumulate<T>(sum: v128, a: v128, b: v128): v128 {
  return v128.add<T>(sum, v128.mul<T>(a, b));
}

export function sumLanes(x: v128): i32 {
  return i32x4.extract_lane(x, 0) + i32x4.extract_lane(x, 1) + i32x4.extract_lane(x, 2) + i32x4.extract_lane(x, 3);
}

// The two steps of a 4 x 4 transpose.
export function zipLow(a: v128, b: v128): v128 {
  return f32x4.shuffle(a, b, 0, 4, 1, 5);
}

export function zipHigh(a: v128, b: v128): v128 {
  return f32x4.shuffle(a, b, 2, 6, 3, 7);
}

export function lowHalves(a: v128, b: v128): v128 {
  return f32x4.shuffle(a, b, 0, 1, 4, 5);
}

export function highHalves(a: v128, b: v128): v128 {
  return f32x4.shuffle(a, b, 2, 3, 6, 7);
}
