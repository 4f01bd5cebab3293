function total(x: v128): f32 {
  const pairs = f32x4.add(x, f32x4.shuffle(x, x, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** Writes the energy before each of `count` samples, and that of them all, as doubles. */
export function runningEnergy(re: usize, im: usize, count: i32, sums: usize): void {
  let sum: f64 = 0;
  store<f64>(sums, 0);
  for (let at: usize = 0; at < usize(count) << 2; at += 4) {
    const x = f64(load<f32>(re + at));
    const y = f64(load<f32>(im + at));
    sum += x * x + y * y;
    store<f64>(sums + 2 * at, sum, 8);
  }
}

/**
 * For each of `count` starts, `hop` apart, adds the magnitude of the samples' correlation with a segment of
 * `length` (a multiple of 4) to `sums`.
 */
export function addCorrelations(
  re: usize,
  im: usize,
  count: i32,
  hop: i32,
  segmentRe: usize,
  segmentIm: usize,
  length: i32,
  sums: usize,
): void {
  for (let start = 0; start < count; start++) {
    const first = usize(start * hop) << 2;
    let sumRe = f32x4.splat(0);
    let sumIm = f32x4.splat(0);
    let at: usize = 0;
    do {
      const x = v128.load(re + first + at);
      const y = v128.load(im + first + at);
      const a = v128.load(segmentRe + at);
      const b = v128.load(segmentIm + at);
      sumRe = f32x4.add(sumRe, f32x4.add(f32x4.mul(x, a), f32x4.mul(y, b)));
      sumIm = f32x4.add(sumIm, f32x4.sub(f32x4.mul(y, a), f32x4.mul(x, b)));
      at += 16;
    } while (at < usize(length) << 2);
    const real = total(sumRe);
    const imaginary = total(sumIm);
    const out = sums + (usize(start) << 2);
    store<f32>(out, load<f32>(out) + sqrt(real * real + imaginary * imaginary));
  }
}
