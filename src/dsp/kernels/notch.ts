// Takes a steady tone out of complex baseband.

/**
 * Follows the tone that turns by `cos` and `sin` each sample, and subtracts it in place. Two stages in turn each move `gain` of the way
 * to what they hear. `state` holds their phasors as four f64, and gets a fifth: the angle that the first one gained on
 * the expected pitch, as a mean for each sample.
 */
export function subtractTone(i: usize, q: usize, count: i32, state: usize, cos: f64, sin: f64, gain: f64): void {
  let aRe = load<f64>(state);
  let aIm = load<f64>(state, 8);
  let bRe = load<f64>(state, 16);
  let bIm = load<f64>(state, 24);
  let turned: f64 = 0;
  let energy: f64 = 1e-30;
  for (let at: usize = 0; at < usize(count) << 2; at += 4) {
    let re = f64(load<f32>(i + at)) - aRe;
    let im = f64(load<f32>(q + at)) - aIm;
    turned += im * aRe - re * aIm;
    energy += aRe * aRe + aIm * aIm;
    const firstRe = aRe + gain * re;
    const firstIm = aIm + gain * im;
    aRe = firstRe * cos - firstIm * sin;
    aIm = firstRe * sin + firstIm * cos;
    re = re * (1 - gain / 2) - bRe;
    im = im * (1 - gain / 2) - bIm;
    const secondRe = bRe + gain * re;
    const secondIm = bIm + gain * im;
    bRe = secondRe * cos - secondIm * sin;
    bIm = secondRe * sin + secondIm * cos;
    store<f32>(i + at, f32(re * (1 - gain / 2)));
    store<f32>(q + at, f32(im * (1 - gain / 2)));
  }
  store<f64>(state, aRe);
  store<f64>(state, aIm, 8);
  store<f64>(state, bRe, 16);
  store<f64>(state, bIm, 24);
  store<f64>(state, (gain * turned) / energy, 32);
}

/** Multiplies `count` values by as many weights. `count` is a multiple of 4. */
export function weigh(out: usize, values: usize, weights: usize, count: i32): void {
  for (let at: usize = 0; at < usize(count) << 2; at += 16)
    v128.store(out + at, f32x4.mul(v128.load(values + at), v128.load(weights + at)));
}

/** The loudest bin but for those below `from` and from `to` on, if it has this share of all the power. Otherwise -1. */
export function loudestBin(re: usize, im: usize, count: i32, from: i32, to: i32, leastShare: f32): i32 {
  let total: f32 = 0;
  let most: f32 = 0;
  let loudest = -1;
  for (let bin = 0; bin < count; bin++) {
    const real = load<f32>(re + (usize(bin) << 2));
    const imaginary = load<f32>(im + (usize(bin) << 2));
    const power = real * real + imaginary * imaginary;
    total += power;
    if (power <= most || bin < from || bin >= to) continue;
    most = power;
    loudest = bin;
  }
  return most > leastShare * total ? loudest : -1;
}
