import { describe, expect, test } from 'vitest';
import { QUALITIES } from '../../../src/audio/resample/quality.ts';
import { Fraction } from '../../../src/audio/resample/ratio.ts';
import { resample, resampledFrames, resampleSignal } from '../../../src/audio/resample/resample.ts';
import { deinterleave, interleave } from '../../../src/audio/samples/interleave.ts';
import { putSamples, signalOf } from '../../../src/audio/samples/signal.ts';
import { worstError } from '../../support/audio-files.ts';
import { noise, tone, toneMeter } from '../../support/resampling.ts';
import { fitTone } from '../../support/signal.ts';

const RATES = [
  [44100, 48000],
  [48000, 44100],
  [48000, 11025],
  [48000, 8000],
  [48000, 12000],
  [48000, 16000],
  [64000, 8000],
  [8000, 16000],
  [48000, 24000],
  [44100, (44100 * Math.PI) / 3],
  [44100, 44100 / Math.E],
];

describe.each([
  ['fast', 100, 0.8, 100],
  ['medium', 120, 0.9, 120],
  ['high', 132, 0.95, 135],
  ['best', 145, 0.96, 147],
])('%s', (quality, snrDb, edge, aliasDb) => {
  test.each([false, true])('meets its figures (lowLatency: %s)', (lowLatency) => {
    for (const [from, to] of RATES) {
      const meter = toneMeter(from, to, { quality, lowLatency }, 3000);
      expect(meter.snrDb([0.013, 0.41, 0.79]), `${from} to ${to}`).toBeGreaterThan(snrDb);
      expect(meter.gainDb(edge)).toBeGreaterThan(-3);
      expect(meter.gainDb(0.5)).toBeCloseTo(0, 3);
      expect(meter.aliasDb([1.005, 1.03, 1.7, 3.1])).toBeGreaterThan(aliasDb);
    }
  });
});

test.each(RATES)(
  'from %d to %f Hz, high is flat and clean up to its edge, where the short filter droops',
  (from, to) => {
    const meter = toneMeter(from, to, {}, 3000);
    for (const share of [0.02, 0.3, 0.6, 0.85]) expect(meter.gainDb(share)).toBeCloseTo(0, 4);
    expect(meter.snrDb([0.87, 0.91, 0.93, 0.95])).toBeGreaterThan(133.5);
    // These fold onto the top of the band, which is raised the most.
    expect(meter.aliasDb([3.05, 3.07, 3.1, 3.14, 4.9, 4.94])).toBeGreaterThan(140);
  },
);

test.each([Math.PI / 3, 1 / Math.E])('at ratio %f a tone keeps its phase after a day', (ratio) => {
  const period = 50;
  const cycle = (frame) => Math.sin((2 * Math.PI * (frame % period)) / period);
  const fill = (planes, span) =>
    putSamples(
      planes,
      span,
      Float64Array.from({ length: span.end - span.first }, (_, at) => cycle(span.first + at)),
    );
  const from = 2 ** 32 + 5;
  const out = resampleSignal({ channels: 1, frames: 2 ** 40, fill }, { ratio }).read(from, 100);
  const { whole, phase } = Fraction.of(ratio).timeOf(from);
  const start = (whole % period) + Number(phase) / Number(Fraction.of(ratio).up);
  expect(
    worstError(
      out,
      out.map((_, at) => cycle(start + at / ratio)),
    ),
  ).toBeLessThan(1e-6);
});

test('hold takes the sample that an output falls on, where the ratio has too many phases for a table', () => {
  const [up, down] = [44101, 44100];
  const out = resample(
    Float64Array.from({ length: 2 * down + 9 }, (_, frame) => frame),
    { ratio: up / down, quality: 'hold' },
  );
  expect(
    worstError(
      out,
      out.map((_, frame) => Math.floor((frame * down) / up)),
    ),
  ).toBe(0);
});

test.each([1 / 256, 1 / 214, 255, 256])('ratio %f gives the right length and a clean tone', (ratio) => {
  const frames = Math.ceil(1500 / Math.min(1, ratio)) + 7;
  const hz = 0.21 * Math.min(1, ratio);
  const out = resample(tone(hz, 1, frames), { ratio });
  expect(out.length).toBe(Math.round(frames * ratio));
  const middle = out.subarray(out.length >> 2, -(out.length >> 2));
  expect(fitTone(middle, hz, ratio).sinadDb).toBeGreaterThan(132);
});

test.each(QUALITIES)('%s copies at ratio 1, and puts an impulse at its time', (quality) => {
  const input = noise(500);
  const copy = resample(input, { ratio: 1, quality });
  expect(copy).toEqual(input);
  expect(copy.buffer).not.toBe(input.buffer);
  const impulse = new Float32Array(3000).fill(1, 1470, 1471);
  for (const ratio of [160 / 147, 3, 0.5, 0.1]) {
    const out = resample(impulse, { ratio, quality });
    expect(out.indexOf(Math.max(...out))).toBe(Math.round(1470 * ratio));
  }
});

test.each(RATES)('from %d to %f Hz a tone keeps its phase in every tile', (from, to) => {
  const out = resample(tone(997, from, from), { ratio: to / from }).subarray(400, -400);
  expect(worstError(out, tone(997, to, Math.round(to)).subarray(400, -400))).toBeLessThan(2e-6);
});

test('hold repeats, and linear joins', () => {
  const input = Float64Array.of(0.1, 0.3, -0.5);
  expect([...resample(input, { ratio: 3, quality: 'hold' })]).toEqual([...input].flatMap((x) => [x, x, x]));
  expect(worstError(resample(input, { ratio: 2, quality: 'linear' }), [0.1, 0.2, 0.3, -0.1, -0.5, -0.25])).toBeLessThan(
    1e-9,
  );
});

test.each([0.1, 0.5, 0.9, 0.99])('bandwidth %f is the -3 dB point, at ratio 1 too', (bandwidth) => {
  for (const to of [22050, 44100, 48000]) {
    expect(toneMeter(44100, to, { bandwidth }).gainDb(bandwidth)).toBeCloseTo(-3, 1);
  }
});

test.each([60, 90, 150])('an attenuation of %d dB is kept, and not much more', (attenuationDb) => {
  const aliasDb = toneMeter(48000, 16000, { attenuationDb }).aliasDb([1.001, 1.002, 1.003, 1.005, 1.01, 1.02, 1.5]);
  expect(aliasDb).toBeGreaterThan(attenuationDb - 3);
  expect(aliasDb).toBeLessThan(attenuationDb + 10);
});

test.each([48000 / 44100, 0.23, Math.SQRT2])('at ratio %f each of 1 to 9 channels equals the mono run', (ratio) => {
  const planes = Array.from({ length: 9 }, (_, seed) => noise(7001, seed));
  const alone = planes.map((plane) => resample(plane, { ratio }));
  for (let channels = 1; channels <= 9; channels++) {
    const together = deinterleave(resample(interleave(planes.slice(0, channels)), { ratio, channels }), channels);
    expect(together.map((plane, channel) => worstError(plane, alone[channel]))).toEqual(new Array(channels).fill(0));
  }
});

test('any part of a resampled signal equals that part of the whole', () => {
  for (const [from, to] of RATES) {
    const signal = resampleSignal(signalOf(noise(70_000)), { ratio: to / from });
    expect(worstError(signal.read(6011, 2000), signal.read(0, signal.frames).subarray(6011, 8011))).toBe(0);
  }
});

test('lengths are rounded exactly, however long the input', () => {
  expect([0, 1, 2, 100].map((frames) => resample(noise(frames), { ratio: 11025 / 48000 }).length)).toEqual([
    0, 0, 0, 23,
  ]);
  expect(resampledFrames(3, 1 / 6)).toBe(1);
  expect(resampledFrames(147 * 2 ** 40, 48000 / 44100)).toBe(160 * 2 ** 40);
});

test('one call takes ten minutes of stereo, up and down', () => {
  const input = new Float32Array(2 * 600 * 8000).fill(0.25);
  for (const to of [4410, 8820]) {
    const out = resample(input, { ratio: to / 8000, channels: 2 });
    expect(out.length).toBe(2 * 600 * to);
    expect(out.at(-2000)).toBeCloseTo(0.25, 5);
  }
});

test('NaN and infinity do not spread', () => {
  const input = tone(1000, 44100, 4000);
  const silenced = input.slice().fill(0, 2000, 2003);
  input.set([NaN, Infinity, -3e38], 2000);
  expect(resample(input, { ratio: 1.5 })).toEqual(resample(silenced, { ratio: 1.5 }));
});
