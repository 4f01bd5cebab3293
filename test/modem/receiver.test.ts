import { describe, expect, test } from 'vitest';
import { bandHz, minRate } from '../../src/modem/framing.ts';
import { PROFILES } from '../../src/modem/profiles.ts';
import { Receiver } from '../../src/modem/receive/receiver.ts';
import {
  goodFrames,
  heard,
  joined,
  meanPower,
  mixed,
  music,
  passing,
  profileNamed,
  RATE,
  randomFrames,
  sent,
  spaced,
  withClockError,
  withEcho,
  withNoise,
} from '../support/modem-signal.ts';

const audible = profileNamed('audible');
const ONE_OF_EACH_KIND = [
  'audible',
  'audible-7k-channel-0',
  'ultrasonic-experimental',
  'ultrasonic-fsk-fast',
  'wideband-dsss',
].map(profileNamed);
const someFrames = (profile) => (profile.frameBytes <= 20 ? randomFrames(1, 2) : randomFrames(2, profile.frameBytes));
const faultsOf = (profile, samples) => heard(profile, samples).map(({ fault }) => fault ?? 'ok');

describe.each(PROFILES)('$id', (profile) => {
  const frames = someFrames(profile);

  test('decodes at its lowest rate', () => {
    const rate = minRate(profile);
    expect(goodFrames(profile, sent(profile, frames, rate), rate)).toEqual(frames);
  });

  const errors = profile.frameBytes <= 20 ? [300] : [-300, 300];
  test.each(errors)('decodes with a clock %i ppm out, and measures the offset', (ppm) => {
    const found = heard(profile, withClockError(sent(profile, frames), ppm));
    expect(found.map(({ data }) => data && Buffer.from(data))).toEqual(frames);
    expect(Math.abs(found[0].offsetHz - (profile.carrierHz * ppm) / 1e6)).toBeLessThan(1);
  });
});

describe.each(ONE_OF_EACH_KIND)('$id', (profile) => {
  const frames = someFrames(profile);
  const clean = sent(profile, frames);

  test.each([
    ['inverted and 100 dB down', (sample) => -1e-5 * sample],
    ['clipped', (sample) => Math.max(-1, Math.min(1, sample / profile.gain / 0.9))],
  ])('decodes when %s', (_, change) => expect(goodFrames(profile, clean.map(change))).toEqual(frames));

  test('decodes through an echo, and past samples that are not numbers', () => {
    const samples = withEcho(joined([Number.NaN, Infinity], 50, clean), 5, -12);
    expect(goodFrames(profile, samples)).toEqual(frames);
  });

  test('reports the time, the level and the noise within its band', () => {
    const [low, high] = bandHz(profile);
    const wideSnrDb = 5 + 10 * Math.log10((high - low) / (RATE / 2)) + (profile.frame.kind === 'fsk' ? -5 : 10);
    const [{ startMs, snrDb, levelDb, symbols }] = heard(
      profile,
      withNoise(joined(RATE / 2, clean), wideSnrDb, meanPower(clean)),
    );
    expect(Math.abs(startMs - 500)).toBeLessThan(2);
    expect(Math.abs(snrDb - (wideSnrDb - 10 * Math.log10((high - low) / (RATE / 2))))).toBeLessThan(2);
    expect(Math.abs(levelDb - 10 * Math.log10(meanPower(clean)))).toBeLessThan(2);
    expect(symbols.re.length).toBeGreaterThan(0);
  });

  test('tells a frame that was cut off, and finds the one that began inside it', () => {
    const long = sent(profile, randomFrames(1, 3 * profile.frameBytes));
    const broken = long.subarray(0, Math.floor(0.45 * long.length));
    expect(faultsOf(profile, broken)).toEqual(['cut']);
    expect(goodFrames(profile, joined(broken, clean))).toEqual(frames);
  });

  test('is not mistaken for any other profile', () => {
    const others = PROFILES.filter((other) => other !== profile);
    expect(others.flatMap((other) => heard(other, clean.subarray(0, RATE)).map(() => other.id))).toEqual([]);
  });
});

test.each([
  ['audible', -3],
  ['ultrasonic', -5],
  ['audible-7k-channel-0', 5],
  ['ultrasonic-3600', 4],
  ['cable-64k', 30],
  ['ultrasonic-experimental', -10],
])('%s passes nine frames in ten at %i dB, where Quiet does not', (id, snrDb) => {
  const profile = profileNamed(id);
  const frames = randomFrames(10, profile.frameBytes);
  const { samples, power } = spaced(profile, frames);
  expect(passing(profile, frames, withNoise(samples, snrDb, power))).toBeGreaterThanOrEqual(9);
});

test('an echo that closes the eye is measured and taken away', () => {
  const frames = randomFrames(20, 25);
  expect(passing(audible, frames, withEcho(withEcho(sent(audible, frames), 5, -6), 11, -8))).toBeGreaterThanOrEqual(18);
});

test.each(['audible', 'ultrasonic-3600', 'ultrasonic-experimental', 'ultrasonic-fsk-fast'])(
  '%s follows the clock through a frame far past its own length',
  (id) => {
    const profile = profileNamed(id);
    const frames = randomFrames(1, 10 * profile.frameBytes);
    expect(goodFrames(profile, withClockError(sent(profile, frames), 800))).toEqual(frames);
  },
);

test('tells a bad header from a bad check', () => {
  const clean = sent(audible, randomFrames(3, 25));
  const frame = 13200;
  const damaged = (from, to) => withNoise(clean.slice().fill(0, frame + from, frame + to), 20);
  expect(faultsOf(audible, damaged(1500, 3400))).toEqual(['ok', 'header', 'ok']);
  expect(faultsOf(audible, damaged(4000, 12000))).toEqual(['ok', 'check', 'ok']);
  expect(faultsOf(audible, clean.subarray(0, frame + 2500))).toEqual(['ok', 'cut']);
});

test('a failed check is not taken for a cut while samples are still coming', () => {
  const profile = profileNamed('ultrasonic-3600');
  const damaged = sent(profile, randomFrames(1, 100)).fill(0, 6000, 11000);
  const receiver = new Receiver(profile, RATE);
  const reports = [...joined(damaged, 500)].flatMap((sample) => receiver.push(Float32Array.of(sample)));
  expect(reports.map(({ fault }) => fault)).toEqual(['check']);
});

test.each(['audible', 'ultrasonic'])('%s decodes under music as loud as itself', (id) => {
  const profile = profileNamed(id);
  const frames = randomFrames(5, profile.frameBytes);
  const clean = sent(profile, frames);
  expect(goodFrames(profile, mixed(clean, music(clean.length, meanPower(clean))))).toEqual(frames);
});

test.each([
  ['silence', new Float32Array(RATE)],
  ['noise', withNoise(new Float32Array(5 * RATE), 0, 0.01)],
  ['music', music(5 * RATE, 0.01)],
  ['a sweep', Float32Array.from({ length: 3 * RATE }, (_, at) => Math.sin((Math.PI * at * at) / (6 * RATE)))],
  ['clicks', new Float32Array(RATE).map((_, at) => Number(at % 4001 === 0))],
])('%s holds no frame of any profile', (_, samples) => {
  expect(PROFILES.flatMap((profile) => heard(profile, samples).map(() => profile.id))).toEqual([]);
});
