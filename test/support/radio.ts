// What a radio path does to an SSTV signal, and a receiver to hear the result.
import { LAYOUTS } from '../../src/sstv/receive/layout.ts';
import { Receiver } from '../../src/sstv/receive/receiver.ts';
import { cardRgb } from './card.ts';
import { psnrDb, seededNoise } from './signal.ts';
import { referenceSamples, referenceTones } from './sstv-signal.ts';

export const RATE = 8000;

/** A mode by its id, or a variant such as `robot36@libsstv`. */
export const modeOf = (name) => LAYOUTS.find(({ mode, variant }) => (variant ?? mode.id) === name).mode;

/** The picture as the mode can carry it: grey, if it has no colour. */
export function asSent(mode, rgb) {
  if (!mode.block.some(({ channel }) => channel === 'L')) return rgb;
  return rgb.map((_, at) => {
    const pixel = at - (at % 3);
    return Math.round(0.299 * rgb[pixel] + 0.587 * rgb[pixel + 1] + 0.114 * rgb[pixel + 2]);
  });
}

const cards = new Map();

/** The test card in a mode, as pixels and as tones. */
export async function cardIn(name) {
  const mode = modeOf(name);
  const size = `${mode.width}x${mode.height}`;
  if (!cards.has(size)) cards.set(size, await cardRgb(mode.width, mode.height));
  const rgb = asSent(mode, cards.get(size));
  return { mode, rgb, tones: referenceTones(mode, rgb) };
}

/** Samples of the tones, with a peak of 1. `driftHz` is gained from start to end, evenly about `offsetHz`. */
export function transmit(tones, { rate = RATE, ppm = 0, offsetHz = 0, driftHz = 0 } = {}) {
  if (!ppm && !offsetHz && !driftHz) return referenceSamples(tones, rate);
  const totalMs = tones.reduce((sum, { ms }) => sum + ms, 0);
  let elapsedMs = 0;
  const shifted = tones.map(({ hz, ms }) => {
    elapsedMs += ms;
    return { hz: hz + offsetHz + driftHz * (elapsedMs / totalMs - 0.5), ms: ms * (1 + ppm / 1e6) };
  });
  return referenceSamples(shifted, rate);
}

/** `snrDb` is the power of a signal with a peak of 1 over that of the noise in 2500 Hz. */
export function withNoise(samples, snrDb, { rate = RATE, seed = 1 } = {}) {
  const noise = seededNoise(seed);
  const deviation = Math.sqrt(((0.5 / 10 ** (snrDb / 10)) * rate) / 5000);
  return samples.map((sample) => sample + deviation * noise());
}

/** Mains hum with its second and third harmonics, `db` below a signal with a peak of 1. */
export function withHum(samples, db, { rate = RATE, hz = 50 } = {}) {
  const peak = 10 ** (-db / 20) / Math.hypot(1, 0.5, 0.5);
  return samples.map((sample, at) => {
    const radians = (2 * Math.PI * hz * at) / rate;
    return sample + peak * (Math.sin(radians) + 0.5 * Math.sin(2 * radians) + 0.5 * Math.sin(3 * radians));
  });
}

export const silence = (seconds, rate = RATE) => new Float32Array(Math.round(seconds * rate));

export function join(...parts) {
  const whole = new Float32Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => {
    whole.set(part, at);
    return at + part.length;
  }, 0);
  return whole;
}

export function receive(samples, options = {}) {
  const pictures = [];
  const receiver = new Receiver(
    { rate: RATE, range: 'studio', ...options },
    { picture: (picture) => pictures.push(picture) },
  );
  receiver.push(samples);
  receiver.end();
  return pictures;
}

/** PSNR of rows `from` to `to`, with no shift. */
export function rowsPsnrDb({ rgb, width, height }, source, from = 0, to = height) {
  return psnrDb(rgb.subarray(from * width * 3, to * width * 3), source.subarray(from * width * 3, to * width * 3));
}
