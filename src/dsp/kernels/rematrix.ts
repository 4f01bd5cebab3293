// Mixing of interleaved frames.

function addScaled<T>(out: usize, outputs: usize, from: usize, inputs: usize, frames: usize, gain: T): void {
  const end = from + frames * inputs * sizeof<T>();
  for (; from < end; from += inputs * sizeof<T>(), out += outputs * sizeof<T>()) {
    store<T>(out, add<T>(load<T>(out), mul<T>(load<T>(from), gain)));
  }
}

/** Adds one channel of frames with `inputs` channels, times a gain, to one channel of frames with `outputs`. */
export function mixChannel(
  width: i32,
  out: usize,
  outputs: usize,
  from: usize,
  inputs: usize,
  frames: usize,
  gain: f64,
): void {
  if (width === 4) addScaled<f32>(out, outputs, from, inputs, frames, f32(gain));
  else addScaled<f64>(out, outputs, from, inputs, frames, gain);
}
