import { highHalves, lowHalves, ramp, roundToInt, sine, sineNearZero, toPhase, zipHigh, zipLow } from './shared/lanes';

const CYCLE: f64 = 4294967296.0;
/** A tone's phase is set anew from exact time this often, before the rounding of its step can add up. */
const TONE_RUN: i32 = 256;

/**
 * Writes samples `from` to `to` of a steady tone, to `out + 4 * sample`. Sample 0 has phase `cycles`.
 * May write 3 samples either side.
 */
export function playTone(out: usize, from: i32, to: i32, cycles: f64, cyclesPerSample: f64, gain: f32): void {
  const step = toPhase(cyclesPerSample);
  const stride = i32x4.splat(step << 2);
  const gains = f32x4.splat(gain);
  for (let run = from & -TONE_RUN; run < to; run += TONE_RUN) {
    const first = max(run, from);
    const end = min(run + TONE_RUN, to);
    let phase = ramp(toPhase(cycles + f64(run) * cyclesPerSample) + (first - run) * step, step);
    for (let sample = first; sample < end; sample += 4) {
      v128.store(out + (usize(sample) << 2), f32x4.mul(sine(phase), gains));
      phase = i32x4.add(phase, stride);
    }
  }
}

/** sin(p + d) from sin p, sin(p - d) and 2 cos d. */
function onward(twoCos: v128, now: v128, before: v128): v128 {
  return f32x4.sub(f32x4.mul(twoCos, now), before);
}

/**
 * Writes pixels `from` to `to` (multiples of 4) of a scan to `out + 4 * sample`, and up to 4 samples beyond.
 * The scan starts `lead` samples (0 to 1) before sample 0, with phase `cycles`. A pixel's pitch, in cycles a sample,
 * is `base + perLevel * level`.
 *
 * Each lane takes a pixel, and works out the exact phase of its first sample. Two sines then seed a recurrence that
 * yields four samples for one multiplication and one subtraction.
 */
export function playScan(
  out: usize,
  levels: usize,
  from: i32,
  to: i32,
  lead: f64,
  samplesPerPixel: f64,
  cycles: f64,
  base: f64,
  perLevel: f64,
  gain: f32,
): void {
  let levelsBefore = 0;
  for (let pixel = 0; pixel < from; pixel++) levelsBefore += load<u16>(levels + (usize(pixel) << 1));
  let carried = i32x4.splat(levelsBefore);

  // The phase at a pixel's edge is linear in its index and in the sum of the levels before it.
  const phasePerPixel = toPhase(base * samplesPerPixel);
  const phasePerLevel = perLevel * samplesPerPixel * CYCLE;
  const wholePerLevel = i32x4.splat(i32(phasePerLevel));
  const partPerLevel = f32x4.splat(f32((phasePerLevel - floor(phasePerLevel)) / 16));
  let basePhase = ramp(toPhase(cycles) + from * phasePerPixel, phasePerPixel);

  // The time from a pixel's edge to its first sample, where 2^32 is one sample.
  const waitStep = toPhase(-samplesPerPixel);
  let wait = ramp(i32(i64(lead * CYCLE)) + from * waitStep, waitStep);
  let index = f32x4.convert_i32x4_s(ramp(from, 1));

  const zero = i32x4.splat(0);
  const two = f32x4.splat(2);
  const four = f32x4.splat(4);
  const gains = f32x4.splat(gain);
  const bytes = usize((i32(ceil(samplesPerPixel)) + 3) & -4) << 2;

  for (let pixel = from; pixel < to; pixel += 4) {
    const level = v128.load16x4_u(levels + (usize(pixel) << 1));
    let through = i32x4.add(level, i64x2.shl(level, 32));
    through = i32x4.add(through, lowHalves(zero, i32x4.shuffle(through, through, 1, 1, 1, 1)));
    through = i32x4.add(through, carried);
    carried = i32x4.shuffle(through, through, 3, 3, 3, 3);
    const before = i32x4.sub(through, level);
    const part = i32x4.shl(roundToInt(f32x4.mul(f32x4.convert_i32x4_s(before), partPerLevel)), 4);
    const edgePhase = i32x4.add(i32x4.add(basePhase, i32x4.mul(before, wholePerLevel)), part);

    const waited = f32x4.mul(f32x4.convert_i32x4_s(i32x4.shr_u(wait, 1)), f32x4.splat(f32(2 / CYCLE)));
    const edge = f32x4.sub(f32x4.mul(index, f32x4.splat(f32(samplesPerPixel))), f32x4.splat(f32(lead)));
    const address = i32x4.add(i32x4.splat(i32(out)), i32x4.shl(roundToInt(f32x4.add(edge, waited)), 2));

    // Pitch stays under half a cycle a sample, so 1 + pitch holds its phase in the low 23 bits.
    const pitch = f32x4.add(
      f32x4.splat(f32(base)),
      f32x4.mul(f32x4.convert_i32x4_s(level), f32x4.splat(f32(perLevel))),
    );
    const one = f32x4.splat(1);
    const phase = i32x4.add(edgePhase, i32x4.shl(f32x4.add(f32x4.mul(pitch, waited), one), 9));
    const s0 = f32x4.mul(sine(phase), gains);
    const s1 = f32x4.mul(sine(i32x4.add(phase, i32x4.shl(f32x4.add(pitch, one), 9))), gains);

    // 2 - 2 cos d is small and keeps its precision through the doubling of d, where 2 cos d would not.
    const halfChord = sineNearZero(f32x4.mul(pitch, f32x4.splat(0.5)));
    const sag1 = f32x4.mul(f32x4.mul(halfChord, halfChord), four);
    const sag2 = f32x4.mul(sag1, f32x4.sub(four, sag1));
    const twoCos1 = f32x4.sub(two, sag1);
    const twoCos2 = f32x4.sub(two, sag2);
    const twoCos4 = f32x4.sub(two, f32x4.mul(sag2, f32x4.sub(four, sag2)));
    const s2 = onward(twoCos1, s1, s0);
    const s3 = onward(twoCos1, s2, s1);
    const s4 = onward(twoCos2, s2, s0);
    const s5 = onward(twoCos2, s3, s1);
    const s6 = onward(twoCos2, s4, s2);
    const s7 = onward(twoCos2, s5, s3);

    const headA = lowHalves(zipLow(s0, s1), zipLow(s2, s3));
    const headB = highHalves(zipLow(s0, s1), zipLow(s2, s3));
    const headC = lowHalves(zipHigh(s0, s1), zipHigh(s2, s3));
    const headD = highHalves(zipHigh(s0, s1), zipHigh(s2, s3));
    const atA = usize(i32x4.extract_lane(address, 0));
    const atB = usize(i32x4.extract_lane(address, 1));
    const atC = usize(i32x4.extract_lane(address, 2));
    const atD = usize(i32x4.extract_lane(address, 3));

    let a = lowHalves(zipLow(s4, s5), zipLow(s6, s7));
    let b = highHalves(zipLow(s4, s5), zipLow(s6, s7));
    let c = lowHalves(zipHigh(s4, s5), zipHigh(s6, s7));
    let d = highHalves(zipHigh(s4, s5), zipHigh(s6, s7));
    let lastA = headA;
    let lastB = headB;
    let lastC = headC;
    let lastD = headD;
    const turnA = f32x4.shuffle(twoCos4, twoCos4, 0, 0, 0, 0);
    const turnB = f32x4.shuffle(twoCos4, twoCos4, 1, 1, 1, 1);
    const turnC = f32x4.shuffle(twoCos4, twoCos4, 2, 2, 2, 2);
    const turnD = f32x4.shuffle(twoCos4, twoCos4, 3, 3, 3, 3);
    for (let offset: usize = 16; offset < bytes; offset += 32) {
      v128.store(atA + offset, a);
      v128.store(atB + offset, b);
      v128.store(atC + offset, c);
      v128.store(atD + offset, d);
      if (offset + 16 >= bytes) break;
      lastA = onward(turnA, a, lastA);
      lastB = onward(turnB, b, lastB);
      lastC = onward(turnC, c, lastC);
      lastD = onward(turnD, d, lastD);
      v128.store(atA + offset, lastA, 16);
      v128.store(atB + offset, lastB, 16);
      v128.store(atC + offset, lastC, 16);
      v128.store(atD + offset, lastD, 16);
      a = onward(turnA, lastA, a);
      b = onward(turnB, lastB, b);
      c = onward(turnC, lastC, c);
      d = onward(turnD, lastD, d);
    }
    // The heads go last, over what each pixel wrote past its end.
    v128.store(atA, headA);
    v128.store(atB, headB);
    v128.store(atC, headC);
    v128.store(atD, headD);

    basePhase = i32x4.add(basePhase, i32x4.splat(phasePerPixel << 2));
    wait = i32x4.add(wait, i32x4.splat(waitStep << 2));
    index = f32x4.add(index, four);
  }
}
