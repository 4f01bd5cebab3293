// Mixing of channels, each in a row of its own.

function addScaled<T>(out: usize, from: usize, count: usize, gain: T): void {
  const gains = v128.splat<T>(gain);
  const end = from + count * sizeof<T>();
  do {
    v128.store(out, v128.add<T>(v128.load(out), v128.mul<T>(v128.load(from), gains)));
    from += 16;
    out += 16;
  } while (from < end);
}

/** Adds one row, times a gain, to another. It may overrun by a vector. */
export function mixChannel(width: i32, out: usize, from: usize, count: usize, gain: f64): void {
  if (width === 4) addScaled<f32>(out, from, count, f32(gain));
  else addScaled<f64>(out, from, count, gain);
}
