// Modem signals, and what a room and a recorder do to them.
import { resample } from '../../src/audio/resample/resample.ts';
import { burstSamples, continueBurst, NEW_BURST } from '../../src/modem/burst.ts';
import { frameSamples } from '../../src/modem/framing.ts';
import { PROFILES } from '../../src/modem/profiles.ts';
import { Receiver } from '../../src/modem/receive/receiver.ts';
import { seededNoise, seededRandom } from './signal.ts';

export const RATE = 44100;

export const profileNamed = (id) => PROFILES.find((profile) => profile.id === id);

export function randomBytes(length, seed = 1) {
  const random = seededRandom(seed);
  return Buffer.from(new Uint8Array(length).map(() => 256 * random()));
}

export const randomFrames = (count, length, seed = 1) =>
  Array.from({ length: count }, (_, index) => randomBytes(length, 7919 * seed + index));

/** A number stands for so many samples of silence. */
export function joined(...parts: (ArrayLike<number> | number)[]) {
  const arrays = parts.map((part) => (typeof part === 'number' ? new Float32Array(part) : part));
  const all = new Float32Array(arrays.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of arrays) {
    all.set(part, at);
    at += part.length;
  }
  return all;
}

/** One burst from our sender. */
export function sent(profile, frames: Uint8Array[], rate = RATE) {
  const baseband = frames.reduce((sum, frame) => sum + frameSamples(profile, frame.length), 0);
  const samples = new Float32Array(burstSamples(profile, rate, baseband));
  const waiting = [...frames];
  continueBurst({ profile, rate, gain: profile.gain }, NEW_BURST, samples, () => waiting.shift());
  return samples;
}

/** Every frame that our receiver reports. */
export function heard(profile, samples: Float32Array, rate = RATE) {
  const receiver = new Receiver(profile, rate);
  return [...receiver.push(samples), ...receiver.finish()];
}

export const goodFrames = (profile, samples, rate = RATE) =>
  heard(profile, samples, rate).flatMap(({ data }) => (data ? [Buffer.from(data)] : []));

/** How many of the frames that were sent come out exactly. */
export function passing(profile, frames: Buffer[], samples, rate = RATE) {
  const good = new Set(goodFrames(profile, samples, rate).map((frame) => frame.toString('hex')));
  return frames.filter((frame) => good.has(frame.toString('hex'))).length;
}

export const meanPower = (samples) => samples.reduce((sum, sample) => sum + sample * sample, 0) / samples.length;

/** Each frame in a burst of its own, 50 to 150 ms after the one before, and the power of the frames alone. */
export function spaced(profile, frames: Uint8Array[]) {
  const random = seededRandom(frames.length);
  const gap = () => Math.round(RATE * (0.05 + 0.1 * random()));
  const bursts = frames.map((frame) => sent(profile, [frame]));
  return { samples: joined(...bursts.flatMap((burst) => [gap(), burst]), gap()), power: meanPower(bursts[0]) };
}

const noise = Float32Array.from({ length: 2 ** 18 }, seededNoise(1));

/** White noise over the whole band, this far below `power`. It is drawn from one pool at random, which is quick. */
export function withNoise(samples: Float32Array, snrDb, power = meanPower(samples), seed = 1) {
  const deviation = Math.sqrt(power / 10 ** (snrDb / 10));
  const random = seededRandom(seed);
  const noisy = samples.slice();
  for (let at = 0; at < noisy.length; at++) noisy[at] += deviation * noise[Math.floor(random() * noise.length)];
  return noisy;
}

export function withEcho(samples: Float32Array, ms, db) {
  const lag = Math.round((ms * RATE) / 1000);
  return joined(samples, lag).map((sample, at) => sample + 10 ** (db / 20) * (samples[at - lag] ?? 0));
}

/** Played faster by so many parts per million. */
export const withClockError = (samples: Float32Array, ppm) =>
  resample(joined(500, samples, 500), { ratio: 1 / (1 + ppm / 1e6) }) as Float32Array;

/** As heard from a phone in a hand that sways once a second, at up to this speed. */
export function withSway(samples: Float32Array, metresASecond) {
  const over = 8;
  const fine = resample(joined(2000, samples, 2000), { ratio: over }) as Float32Array;
  const reach = (RATE * metresASecond) / (2 * Math.PI * 343);
  return Float32Array.from({ length: samples.length + 3000 }, (_, at) => {
    const place = over * (at + 500 + reach * Math.sin((2 * Math.PI * at) / RATE + 1));
    const whole = Math.floor(place);
    return fine[whole] + (place - whole) * (fine[whole + 1] - fine[whole]);
  });
}

/** Chords of notes with many overtones, four to the second. */
export function music(length, power, seed = 1) {
  const random = seededRandom(seed);
  const samples = new Float32Array(length);
  for (let start = 0; start < length; start += RATE / 4) {
    for (let voice = 0; voice < 3; voice++) {
      const hz = 220 * 2 ** (Math.floor(30 * random()) / 12);
      for (let overtone = 1; overtone <= 10; overtone++) {
        const turn = (2 * Math.PI * overtone * hz) / RATE;
        const twoCos = 2 * Math.cos(turn);
        for (
          let at = start, before = 0, now = Math.sin(turn) / overtone;
          at < Math.min(length, start + RATE / 4);
          at++
        ) {
          samples[at] += now * (1 - (4 * (at - start)) / RATE);
          const next = twoCos * now - before;
          before = now;
          now = next;
        }
      }
    }
  }
  const scale = Math.sqrt(power / meanPower(samples));
  return samples.map((sample) => sample * scale);
}

export const mixed = (a: Float32Array, b: Float32Array) => a.map((sample, at) => sample + (b[at] ?? 0));
