/** Path metrics are brought back to zero this often, long before 16 bits could overflow. */
const RESCALE_STEPS: i32 = 32;

/**
 * The forward pass for a code of rate 1/2 whose two polynomials both tap the newest and the oldest bit.
 * `soft` holds two signed bytes for each step. `signs` holds, for each eight states of the lower half, the two
 * outputs on a 0 bit as vectors of 1 and -1. `metrics` has room for twice the states. Writes a bit for each state
 * and step to `decisions`.
 */
export function viterbiForward(
  soft: usize,
  steps: i32,
  states: i32,
  signs: usize,
  metrics: usize,
  decisions: usize,
): void {
  const halfBytes = usize(states);
  let before = metrics;
  let after = metrics + 2 * halfBytes;
  let decided = decisions;
  for (let at: usize = 0; at < 2 * halfBytes; at += 16) v128.store(before + at, i16x8.splat(-8000));
  store<i16>(before, 0);

  for (let step = 0; step < steps; step++) {
    if (step % RESCALE_STEPS === 0) {
      const base = v128.load16_splat(before);
      for (let at: usize = 0; at < 2 * halfBytes; at += 16)
        v128.store(before + at, i16x8.sub(v128.load(before + at), base));
    }
    const first = i16x8.splat(load<i8>(soft + (usize(step) << 1)));
    const second = i16x8.splat(load<i8>(soft + (usize(step) << 1), 1));
    let at: usize = 0;
    do {
      const branch = i16x8.add(
        i16x8.mul(v128.load(signs + 2 * at), first),
        i16x8.mul(v128.load(signs + 2 * at, 16), second),
      );
      const low = v128.load(before + at);
      const high = v128.load(before + halfBytes + at);
      const zeroFromHigh = i16x8.sub(high, branch);
      const oneFromHigh = i16x8.add(high, branch);
      const zero = i16x8.max_s(i16x8.add(low, branch), zeroFromHigh);
      const one = i16x8.max_s(i16x8.sub(low, branch), oneFromHigh);
      v128.store(after + 2 * at, i16x8.shuffle(zero, one, 0, 8, 1, 9, 2, 10, 3, 11));
      v128.store(after + 2 * at, i16x8.shuffle(zero, one, 4, 12, 5, 13, 6, 14, 7, 15), 16);
      store<u16>(
        decided,
        i8x16.bitmask(i8x16.narrow_i16x8_s(i16x8.eq(zero, zeroFromHigh), i16x8.eq(one, oneFromHigh))),
      );
      decided += 2;
      at += 16;
    } while (at < halfBytes);
    const spare = before;
    before = after;
    after = spare;
  }
}

/** Follows the decisions back from state 0, and writes each step's bit as `sure` or its negative. */
export function viterbiBack(decisions: usize, steps: i32, states: i32, out: usize, sure: i32): void {
  let state = 0;
  for (let step = steps - 1; step >= 0; step--) {
    const bit = state & 1;
    const low = state >> 1;
    store<i8>(out + usize(step), (2 * bit - 1) * sure);
    const eight = i32(load<u8>(decisions + usize(step * (states >> 3) + ((low >> 3) << 1) + bit)));
    state = low + ((eight >> (low & 7)) & 1) * (states >> 1);
  }
}
