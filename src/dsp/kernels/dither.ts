// Rounds one channel to a grid, with dither and noise shaping. All amounts are in steps of that grid.

// biome-ignore-all lint/correctness/noPrecisionLoss: AssemblyScript reads these literals as 64-bit integers.

// What the noise is made of.
const RECTANGULAR = 1;
const TRIANGULAR = 2;
const HIGH_PASSED = 3;

/** A hash of a place, so that the noise is the same however the audio is cut up. */
function scramble(place: u64): u64 {
  let bits = place * 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

/** From -0.5 to 0.5. */
function uniform(bits: u64): f64 {
  return f64(i32(bits)) * (1.0 / 4294967296.0);
}

function triangular(place: u64): f64 {
  const bits = scramble(place);
  return uniform(bits) + uniform(bits >> 32);
}

function noiseAt(noise: i32, place: u64): f64 {
  if (noise === RECTANGULAR) return uniform(scramble(place));
  if (noise === TRIANGULAR) return triangular(place);
  if (noise === HIGH_PASSED) return (2 * triangular(place + 1) - triangular(place) - triangular(place + 2)) / sqrt(6.0);
  return 0;
}

/**
 * Works in place on doubles that lie `channels` apart, and returns how many were held at full scale. `errors` holds
 * the last `taps` errors, oldest first, and has room for `frames` more. `weights` are in the same order.
 */
export function quantizeChannel(
  at: usize,
  frames: usize,
  channels: usize,
  fullScale: f64,
  noise: i32,
  noiseScale: f64,
  place: u64,
  weights: usize,
  taps: usize,
  errors: usize,
): i32 {
  const step = 1 / fullScale;
  let clipped = 0;
  for (const end = errors + frames * 8; errors < end; errors += 8, at += channels * 8, place++) {
    let wanted = load<f64>(at) * fullScale;
    for (let tap: usize = 0; tap < taps * 8; tap += 8) wanted -= load<f64>(weights + tap) * load<f64>(errors + tap);
    let rounded = nearest(wanted + noiseScale * noiseAt(noise, place));
    // The error is taken before clipping, which would otherwise feed back and ring.
    store<f64>(errors + taps * 8, rounded - wanted);
    if (rounded >= fullScale || rounded < -fullScale) {
      rounded = rounded > 0 ? fullScale - 1 : -fullScale;
      clipped++;
    }
    store<f64>(at, rounded * step);
  }
  return clipped;
}
