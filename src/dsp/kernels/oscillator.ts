import { highHalves, lowHalves, ramp, roundToInt, sine, sineNearZero, toPhase, zipHigh, zipLow } from './shared/lanes';

// The hot loops test at the bottom: only out of those does V8 hoist vector constants.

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
    let sample = first;
    do {
      v128.store(out + (usize(sample) << 2), f32x4.mul(sine(phase), gains));
      phase = i32x4.add(phase, stride);
      sample += 4;
    } while (sample < end);
  }
}

/** sin(p + d) from sin p, sin(p - d) and 2 cos d. */
function onward(twoCos: v128, now: v128, before: v128): v128 {
  return f32x4.sub(f32x4.mul(twoCos, now), before);
}

// A scan takes three passes, four pixels at a time, so that each keeps its values in registers. Between them, a group of
// four pixels is these vectors in scratch memory.
const GROUP_BYTES: usize = 64;
const ADDRESS: usize = 0;
const PHASE: usize = 16;
const PITCH: usize = 32;
const FIRST: usize = 16;
const SECOND: usize = 32;
const SAG: usize = 48;

/** A fraction of a cycle, up to a half, as a phase: 1 + x holds it in its low 23 bits. */
function smallPhase(cycles: v128): v128 {
  return i32x4.shl(f32x4.add(cycles, f32x4.splat(1)), 9);
}

/** Finds where each pixel's first sample goes, its exact phase, and its pitch. */
function placePixels(
  group: usize,
  out: usize,
  levels: usize,
  from: i32,
  to: i32,
  lead: f64,
  samplesPerPixel: f64,
  cycles: f64,
  base: f64,
  perLevel: f64,
): void {
  let levelsBefore = 0;
  for (let pixel = 0; pixel < from; pixel++) levelsBefore += load<u8>(levels + usize(pixel));
  let carried = i32x4.splat(levelsBefore);

  // The phase at a pixel's edge is linear in its index and in the sum of the levels before it.
  const phasePerPixel = toPhase(base * samplesPerPixel);
  const phasePerLevel = perLevel * samplesPerPixel * CYCLE;
  const wholePerLevel = i32x4.splat(i32(i64(phasePerLevel)));
  const partPerLevel = f32x4.splat(f32(phasePerLevel - floor(phasePerLevel)));
  let basePhase = ramp(toPhase(cycles) + from * phasePerPixel, phasePerPixel);

  // The time from a pixel's edge to its first sample, where 2^32 is one sample.
  const waitStep = toPhase(-samplesPerPixel);
  let wait = ramp(i32(i64(lead * CYCLE)) + from * waitStep, waitStep);
  let index = f32x4.convert_i32x4_s(ramp(from, 1));

  let pixel = from;
  do {
    const level = i32x4.extend_low_i16x8_u(v128.load8x8_u(levels + usize(pixel)));
    const pairs = i32x4.add(level, i64x2.shl(level, 32));
    const sums = i32x4.add(pairs, lowHalves(i32x4.splat(0), i32x4.shuffle(pairs, pairs, 1, 1, 1, 1)));
    const before = i32x4.add(i32x4.sub(sums, level), carried);
    carried = i32x4.add(carried, i32x4.shuffle(sums, sums, 3, 3, 3, 3));
    const part = roundToInt(f32x4.mul(f32x4.convert_i32x4_s(before), partPerLevel));
    const edgePhase = i32x4.add(i32x4.add(basePhase, i32x4.mul(before, wholePerLevel)), part);

    const waited = f32x4.mul(f32x4.convert_i32x4_s(i32x4.shr_u(wait, 1)), f32x4.splat(f32(2 / CYCLE)));
    const edge = f32x4.sub(f32x4.mul(index, f32x4.splat(f32(samplesPerPixel))), f32x4.splat(f32(lead)));
    const pitch = f32x4.add(
      f32x4.splat(f32(base)),
      f32x4.mul(f32x4.convert_i32x4_s(level), f32x4.splat(f32(perLevel))),
    );
    v128.store(group, i32x4.add(i32x4.splat(i32(out)), i32x4.shl(roundToInt(f32x4.add(edge, waited)), 2)), ADDRESS);
    v128.store(group, i32x4.add(edgePhase, smallPhase(f32x4.mul(pitch, waited))), PHASE);
    v128.store(group, pitch, PITCH);

    basePhase = i32x4.add(basePhase, i32x4.splat(phasePerPixel << 2));
    wait = i32x4.add(wait, i32x4.splat(waitStep << 2));
    index = f32x4.add(index, f32x4.splat(4));
    group += GROUP_BYTES;
    pixel += 4;
  } while (pixel < to);
}

/** Turns phase and pitch into each pixel's first two samples, and 2 - 2 cos d for its step d. */
function seedPixels(group: usize, end: usize, gain: f32): void {
  do {
    const phase = v128.load(group, PHASE);
    const pitch = v128.load(group, PITCH);
    const halfChord = sineNearZero(f32x4.mul(pitch, f32x4.splat(0.5)));
    const chord = f32x4.add(halfChord, halfChord);
    v128.store(group, f32x4.mul(sine(phase), f32x4.splat(gain)), FIRST);
    v128.store(group, f32x4.mul(sine(i32x4.add(phase, smallPhase(pitch))), f32x4.splat(gain)), SECOND);
    v128.store(group, f32x4.mul(chord, chord), SAG);
    group += GROUP_BYTES;
  } while (group < end);
}

/** 2 - 2 cos 2d from 2 - 2 cos d. Being small, it keeps the precision that 2 cos d would lose. */
function doubled(sag: v128): v128 {
  return f32x4.mul(sag, f32x4.sub(f32x4.splat(4), sag));
}

/** Grows each seed to eight samples across the lanes, then along them to `bytes` of samples, four for each step. */
function growPixels(group: usize, end: usize, bytes: usize): void {
  const two = f32x4.splat(2);
  do {
    const sag = v128.load(group, SAG);
    const twoCos1 = f32x4.sub(two, sag);
    const twoCos2 = f32x4.sub(two, doubled(sag));
    const twoCos4 = f32x4.sub(two, doubled(doubled(sag)));
    const s0 = v128.load(group, FIRST);
    const s1 = v128.load(group, SECOND);
    const s2 = onward(twoCos1, s1, s0);
    const s3 = onward(twoCos1, s2, s1);
    const s4 = onward(twoCos2, s2, s0);
    const s5 = onward(twoCos2, s3, s1);
    const s6 = onward(twoCos2, s4, s2);
    const s7 = onward(twoCos2, s5, s3);

    const atA = load<usize>(group, ADDRESS);
    const atB = load<usize>(group, ADDRESS + 4);
    const atC = load<usize>(group, ADDRESS + 8);
    const atD = load<usize>(group, ADDRESS + 12);
    const headA = lowHalves(zipLow(s0, s1), zipLow(s2, s3));
    const headB = highHalves(zipLow(s0, s1), zipLow(s2, s3));
    const headC = lowHalves(zipHigh(s0, s1), zipHigh(s2, s3));
    const headD = highHalves(zipHigh(s0, s1), zipHigh(s2, s3));
    growPixel(
      atA,
      bytes,
      f32x4.shuffle(twoCos4, twoCos4, 0, 0, 0, 0),
      headA,
      lowHalves(zipLow(s4, s5), zipLow(s6, s7)),
    );
    growPixel(
      atB,
      bytes,
      f32x4.shuffle(twoCos4, twoCos4, 1, 1, 1, 1),
      headB,
      highHalves(zipLow(s4, s5), zipLow(s6, s7)),
    );
    growPixel(
      atC,
      bytes,
      f32x4.shuffle(twoCos4, twoCos4, 2, 2, 2, 2),
      headC,
      lowHalves(zipHigh(s4, s5), zipHigh(s6, s7)),
    );
    growPixel(
      atD,
      bytes,
      f32x4.shuffle(twoCos4, twoCos4, 3, 3, 3, 3),
      headD,
      highHalves(zipHigh(s4, s5), zipHigh(s6, s7)),
    );
    group += GROUP_BYTES;
  } while (group < end);
}

function growPixel(at: usize, bytes: usize, twoCos: v128, even: v128, odd: v128): void {
  const end = at + bytes;
  do {
    v128.store(at, even);
    v128.store(at, odd, 16);
    even = onward(twoCos, odd, even);
    odd = onward(twoCos, even, odd);
    at += 32;
  } while (at < end);
}

/**
 * Writes pixels `from` to `to` (multiples of 4) of a scan to `out + 4 * sample`, and up to 8 samples beyond.
 * The scan starts `lead` samples (0 to 1) before sample 0, with phase `cycles`. A pixel's pitch, in cycles a sample,
 * is `base + perLevel * level`. `scratch` holds 16 bytes a pixel.
 */
export function playScan(
  out: usize,
  scratch: usize,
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
  const end = scratch + usize((to - from) >> 2) * GROUP_BYTES;
  placePixels(scratch, out, levels, from, to, lead, samplesPerPixel, cycles, base, perLevel);
  seedPixels(scratch, end, gain);
  growPixels(scratch, end, usize(i32(ceil(samplesPerPixel))) << 2);
}
