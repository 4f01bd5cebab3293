// What a radio path does to an SSTV signal, and a receiver to hear the result.
import { wavHeader } from '../../src/audio/files/wav-header.ts';
import { rowsPerBlock } from '../../src/sstv/mode.ts';
import { LAYOUTS } from '../../src/sstv/receive/layout.ts';
import { receiveAll } from '../../src/sstv/receive/receiver.ts';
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

/** Mains hum with harmonics that fall as a sawtooth's do, `db` below a signal with a peak of 1. */
export function withHum(samples, db, { rate = RATE, hz = 50 } = {}) {
  const harmonics = [1, 2, 3, 4, 5, 6, 7];
  const peak = 10 ** (-db / 20) / Math.hypot(...harmonics.map((n) => 1 / n));
  const second = Array.from({ length: rate }, (_, at) =>
    harmonics.reduce((sum, n) => sum + (peak / n) * Math.sin((2 * Math.PI * n * hz * at) / rate), 0),
  );
  return samples.map((sample, at) => sample + second[at % rate]);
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

export function receive(samples, options = {}, listener = {}) {
  const pictures = [];
  receiveAll(
    [samples],
    { rate: RATE, range: 'auto', denoise: true, ...options },
    { ...listener, picture: (picture) => pictures.push(picture) },
  );

  return pictures;
}

/** PSNR of rows `from` to `to`, with no shift. */
export function rowsPsnrDb({ rgb, width, height }, source, from = 0, to = height) {
  return psnrDb(rgb.subarray(from * width * 3, to * width * 3), source.subarray(from * width * 3, to * width * 3));
}

/** The header and so many blocks of a transmission, which show the test card from its middle down. */
export async function openingOf(name, blocks) {
  const mode = modeOf(name);
  const height = blocks * rowsPerBlock(mode);
  const rgb = asSent(mode, await cardRgb(mode.width, mode.height)).subarray((mode.height >> 1) * mode.width * 3);
  return { mode, height, rgb, tones: referenceTones({ ...mode, height }, rgb) };
}

/** A 32-bit float WAV of one array for each channel. */
export function wavOf(channels, rate = RATE) {
  const [{ length }] = channels;
  const frames = Float32Array.from(
    { length: length * channels.length },
    (_, at) => channels[at % channels.length][Math.floor(at / channels.length)] / 2,
  );
  const header = wavHeader({ rate, channels: channels.length, sample: 'f32', bigEndian: false }, length);
  return Buffer.concat([header, new Uint8Array(frames.buffer)]);
}

/** RGB of a mode's size, from a function of the position. */
export function paint({ width, height }, colorAt) {
  const rgb = new Uint8Array(width * height * 3);
  for (let at = 0; at < width * height; at++) rgb.set(colorAt(at % width, Math.floor(at / width)), at * 3);
  return rgb;
}
