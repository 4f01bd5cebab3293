// What rooms, computers, other stations and the ionosphere do to a signal at RATE.
import { Fft } from '../../src/dsp/fft.ts';
import { join, RATE, silence } from './radio.ts';
import { seededNoise } from './signal.ts';

const samplesIn = (ms) => Math.round((ms * RATE) / 1000);

/** At each of these seconds, `change` gives what takes the place of the next `ms`. */
function edited(samples, seconds, ms, change) {
  const starts = seconds.map((at) => samplesIn(1000 * at)).filter((at) => at < samples.length);
  const after = (at, index) => samples.subarray(at + samplesIn(ms), starts[index + 1]);
  return join(
    samples.subarray(0, starts[0]),
    ...starts.flatMap((at, index) => [change(samples.subarray(at, at + samplesIn(ms))), after(at, index)]),
  );
}

export const withLoss = (samples, seconds, ms) => edited(samples, seconds, ms, () => silence(0));
export const withSilence = (samples, seconds, ms) =>
  edited(samples, seconds, ms, (part) => join(silence(ms / 1000), part));
export const withRepeat = (samples, seconds, ms) => edited(samples, seconds, ms, (part) => join(part, part));
export const withFade = (samples, second, ms) => edited(samples, [second], ms, (part) => new Float32Array(part.length));

/** The seconds from `first` on, at this interval. */
export const every = (interval, first = 3) =>
  Array.from({ length: Math.ceil(420 / interval) }, (_, at) => first + at * interval);

/** Another signal, so much stronger, from this second on. */
export function withStation(samples, other, second, db) {
  const [from, gain] = [samplesIn(1000 * second), 10 ** (db / 20)];
  return samples.map((sample, at) => sample + (at >= from && at - from < other.length ? gain * other[at - from] : 0));
}

export const withTone = (samples, hz, db) =>
  samples.map((sample, at) => sample + 10 ** (db / 20) * Math.sin((2 * Math.PI * hz * at) / RATE));

export const withEcho = (samples, ms, db) => withStation(samples, samples, ms / 1000, db);

/** A Butterworth filter of even order, as a chain of biquads. */
export function filtered(samples, kind: 'high' | 'low', order, hz) {
  const k = Math.tan((Math.PI * hz) / RATE);
  let result = samples;
  for (let pair = 0; pair < order / 2; pair++) {
    const damping = 2 * Math.sin((Math.PI * (2 * pair + 1)) / (2 * order));
    const scale = 1 + damping * k + k * k;
    const [outer, middle] = kind === 'high' ? [1, -2] : [k * k, 2 * k * k];
    const [a1, a2] = [2 * (k * k - 1), 1 - damping * k + k * k];
    let [x1, x2, y1, y2] = [0, 0, 0, 0];
    result = result.map((x) => {
      const y = (outer * (x + x2) + middle * x1 - a1 * y1 - a2 * y2) / scale;
      x2 = x1;
      x1 = x;
      y2 = y1;
      y1 = y;
      return y;
    });
  }
  return result;
}

const fft = new Fft(16384);

function spectrumOf(values) {
  const spectrum = { re: new Float32Array(fft.size), im: new Float32Array(fft.size) };
  spectrum.re.set(values);
  fft.forward(spectrum);
  return spectrum;
}

function convolved(samples, response) {
  const gains = spectrumOf(response);
  const result = new Float32Array(samples.length + fft.size);
  const hop = fft.size - response.length;
  for (let from = 0; from < samples.length; from += hop) {
    const { re, im } = spectrumOf(samples.subarray(from, from + hop));
    for (let bin = 0; bin < fft.size; bin++) {
      const real = re[bin] * gains.re[bin] - im[bin] * gains.im[bin];
      im[bin] = re[bin] * gains.im[bin] + im[bin] * gains.re[bin];
      re[bin] = real;
    }
    fft.inverse({ re, im });
    for (let at = 0; at < fft.size; at++) result[from + at] += re[at] / fft.size;
  }
  return result;
}

/** Reverberation that dies by 60 dB in so many seconds, and is `directDb` below the direct sound. */
export function inRoom(samples, seconds, directDb, seed = 1) {
  const noise = seededNoise(seed);
  const length = samplesIn(1000 * seconds);
  const tail = Array.from({ length }, (_, at) => (at > samplesIn(3) ? noise() * 10 ** ((-3 * at) / length) : 0));
  const gain = 10 ** (-directDb / 20) / Math.hypot(...tail);
  const response = tail.map((value, at) => (at === 0 ? 1 : gain * value));
  return convolved(samples, response).subarray(0, samples.length);
}

/** The signal a quarter cycle later at every pitch. */
function quadrature(samples) {
  const half = 63;
  const response = Array.from({ length: 2 * half + 1 }, (_, at) =>
    (at - half) % 2 ? (2 / (Math.PI * (at - half))) * Math.sin((Math.PI * (at + 1)) / (2 * half + 2)) ** 2 : 0,
  );
  return convolved(samples, response).subarray(half, half + samples.length);
}

/** Every pitch goes up by so much. Those that go below zero are mirrored, as on the wrong sideband. */
export function mistuned(samples, hz) {
  const later = quadrature(samples);
  const radians = (2 * Math.PI * hz) / RATE;
  return samples.map((sample, at) => sample * Math.cos(radians * at) - later[at] * Math.sin(radians * at));
}

/** Watterson's HF channel: two equal paths, each fading with a Gaussian spectrum that is `spreadHz` wide at two deviations. */
export function withFading(samples, delayMs, spreadHz, seed = 1) {
  const [later, noise] = [quadrature(samples), seededNoise(seed)];
  const [waves, hop, lag] = [16, 40, samplesIn(delayMs)];
  const result = new Float32Array(samples.length);
  for (const delay of [0, lag]) {
    const parts = Array.from({ length: waves }, () => [(Math.PI * spreadHz * noise()) / RATE, 100 * noise()]);
    const gainAt = (at, part) =>
      parts.reduce((sum, [radians, phase]) => sum + part(radians * at + phase), 0) / Math.sqrt(2 * waves);
    for (let from = delay; from < samples.length; from += hop) {
      const [re, im, nextRe, nextIm] = [from, from + hop].flatMap((at) => [gainAt(at, Math.cos), gainAt(at, Math.sin)]);
      for (let at = from; at < Math.min(from + hop, samples.length); at++) {
        const share = (at - from) / hop;
        result[at] +=
          samples[at - delay] * (re + share * (nextRe - re)) - later[at - delay] * (im + share * (nextIm - im));
      }
    }
  }
  return result;
}

/** One bit of a header that starts at `headerSeconds` is drowned by the other bit's tone. */
export function withWrongBit(samples, mode, bit, headerSeconds) {
  const hz = (mode.vis.wire >> bit) & 1 ? 1300 : 1100;
  return withStation(samples, withTone(silence(0.03), hz, 0), headerSeconds + 0.64 + 0.03 * bit, 12);
}

/** A phone's loudspeaker, in a living room. */
export const fromSpeaker = (samples, seed = 1) => inRoom(filtered(samples, 'high', 2, 2000), 0.3, 10, seed);
