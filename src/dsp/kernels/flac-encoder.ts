// Linear prediction and Rice codes, for FLAC. Doubles hold every sum of products exactly.

/** The samples as doubles, and again under a window. It may overrun by a vector. */
export function widenAndWindow(plain: usize, windowed: usize, samples: usize, count: usize): void {
  const step = 2.0 / f64(count);
  const steps = f64x2.splat(2.0 * step);
  const ones = f64x2.splat(1);
  let place = f64x2(step / 2 - 1, (3 * step) / 2 - 1);
  let at: usize = 0;
  do {
    const pair = f64x2.convert_low_i32x4_s(v128.load64_zero(samples + 4 * at));
    const parabola = f64x2.sub(ones, f64x2.mul(place, place));
    v128.store(plain + 8 * at, pair);
    v128.store(windowed + 8 * at, f64x2.mul(pair, f64x2.mul(parabola, parabola)));
    place = f64x2.add(place, steps);
    at += 2;
  } while (at < count);
}

/** The correlations at `lag` and the three after it. Zeros must follow the values, further than the lags reach. */
export function correlateFour(out: usize, values: usize, count: usize, lag: usize): void {
  const end = values + 8 * count;
  let first = f64x2.splat(0);
  let second = first;
  let third = first;
  let fourth = first;
  do {
    const pair = v128.load(values);
    const later = values + 8 * lag;
    first = f64x2.add(first, f64x2.mul(pair, v128.load(later)));
    second = f64x2.add(second, f64x2.mul(pair, v128.load(later, 8)));
    third = f64x2.add(third, f64x2.mul(pair, v128.load(later, 16)));
    fourth = f64x2.add(fourth, f64x2.mul(pair, v128.load(later, 24)));
    values += 16;
  } while (values < end);
  v128.store(out, f64x2.add(f64x2.shuffle(first, second, 0, 2), f64x2.shuffle(first, second, 1, 3)));
  v128.store(out, f64x2.add(f64x2.shuffle(third, fourth, 0, 2), f64x2.shuffle(third, fourth, 1, 3)), 16);
}

function foldedMisses(at: usize, lower: v128, upper: v128): v128 {
  const low = i32x4.trunc_sat_f64x2_s_zero(f64x2.sub(v128.load(at), f64x2.floor(lower)));
  const high = i32x4.trunc_sat_f64x2_s_zero(f64x2.sub(v128.load(at, 16), f64x2.floor(upper)));
  const missed = i64x2.shuffle(low, high, 0, 2);
  return v128.xor(i32x4.shl(missed, 1), i32x4.shr_s(missed, 31));
}

/** What the weights miss of each sample after the first `order`, with the sign in the lowest bit. It may overrun by eight. */
export function predictionResidual(out: usize, samples: usize, count: usize, weights: usize, order: usize): void {
  let index = order;
  do {
    const at = samples + 8 * index;
    let first = f64x2.splat(0);
    let second = first;
    let third = first;
    let fourth = first;
    let lag: usize = 0;
    do {
      const weight = v128.load64_splat(weights + 8 * lag);
      const earlier = at - 8 * ++lag;
      first = f64x2.add(first, f64x2.mul(weight, v128.load(earlier)));
      second = f64x2.add(second, f64x2.mul(weight, v128.load(earlier, 16)));
      third = f64x2.add(third, f64x2.mul(weight, v128.load(earlier, 32)));
      fourth = f64x2.add(fourth, f64x2.mul(weight, v128.load(earlier, 48)));
    } while (lag < order);
    v128.store(out + 4 * index, foldedMisses(at, first, second));
    v128.store(out + 4 * index, foldedMisses(at + 32, third, fourth), 16);
    index += 8;
  } while (index < count);
}

/** Their sum, or -1 if one of them has a bit of `wild` set. */
export function sumOfResidual(values: usize, count: usize, wild: u32): f64 {
  const end = values + 4 * count;
  let sum: u64 = 0;
  let seen: u32 = 0;
  do {
    sum += load<u32>(values);
    seen |= load<u32>(values);
    values += 4;
  } while (values < end);
  return seen & wild ? -1 : f64(sum);
}

/** Writes each value's high part in unary, and then its low bits, after `usedBits` of `out`. Gives the bits then used. */
export function writeRice(out: usize, usedBits: u32, values: usize, count: usize, parameter: u32): u32 {
  const end = values + 4 * count;
  const stop = u64(1) << parameter;
  do {
    const value = load<u32>(values);
    // `out` is all zeros further on, so the unary part only needs passing over.
    usedBits += value >> parameter;
    const at = out + (usedBits >> 3);
    const code = (stop | (u64(value) & (stop - 1))) << (63 - parameter - (usedBits & 7));
    store<u64>(at, bswap<u64>(code) | load<u8>(at));
    usedBits += 1 + parameter;
    values += 4;
  } while (values < end);
  return usedBits;
}
