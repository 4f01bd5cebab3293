import { expect, test } from 'vitest';
import { DITHERS, shapingOf } from '../../../src/audio/samples/dither.ts';
import { deinterleave } from '../../../src/audio/samples/interleave.ts';
import { quantize } from '../../../src/audio/samples/quantize.ts';
import { Warnings } from '../../../src/core/warnings.ts';
import { worstError } from '../../support/audio-files.ts';
import { noise } from '../../support/resampling.ts';
import { fitTone } from '../../support/signal.ts';

const INPUT = noise(60_000);

const shaping = (dither, rate = 44100) => shapingOf(dither, rate, new Warnings());

/** In steps of 16 bits. */
function errorsOf(dither, settings = {}) {
  const { samples } = quantize(INPUT, 0, { ...shaping(dither), bits: 16, scale: 1, channels: 1, ...settings });
  return samples.map((sample, at) => (sample - INPUT[at]) * 32768);
}

const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length);

const levelNear = (errors, hz) =>
  rms(Array.from({ length: 30 }, (_, step) => fitTone(errors.subarray(0, 8000), hz + 11 * step, 44100).peak));

test.each([
  ['none', 0.289],
  ['rectangular', 0.408],
  ['triangular', 0.5],
  ['triangularHp', 0.499],
  ['lipshitz', 2.04],
  ['fWeighted', 4.16],
  ['modifiedE', 1.2],
  ['improvedE', 7.17],
  ['lowShibata', 0.5 * 10 ** (13.2 / 20)],
  ['shibata', 0.5 * 10 ** (19.1 / 20)],
  ['highShibata', 0.5 * 10 ** (25.4 / 20)],
])('%s leaves an error of %f steps', (dither, steps) => {
  expect(rms(errorsOf(dither)) / steps).toBeCloseTo(1, 1);
});

test.each(DITHERS.slice(3))('%s is quieter than triangular where the ear is keenest', (dither) => {
  expect(levelNear(errorsOf(dither), 3500)).toBeLessThan(0.75 * levelNear(errorsOf('triangular'), 3500));
});

test('the fitted filters have their known weights', () => {
  expect(worstError(shaping('shibata').weights.slice(0, 4), [3.0805, -5.0553, 5.1773, -3.1057])).toBeLessThan(2e-3);
  expect(worstError(shaping('shibata', 48000).weights.slice(0, 4), [3.1197, -4.8061, 4.1203, -1.3216])).toBeLessThan(
    2e-3,
  );
});

test('a published filter gives way at a rate that it does not suit, and says so', () => {
  const warnings = new Warnings();
  expect(shapingOf('lipshitz', 8000, warnings)).toEqual({ noise: 'triangularHp', weights: [] });
  expect(warnings.list()).toMatchObject([{ code: 'dither-replaced' }]);
});

test('the scale multiplies the noise', () => {
  expect(rms(errorsOf('triangular', { scale: 4 }))).toBeCloseTo(Math.sqrt(16 / 6 + 1 / 12), 1);
});

test('each channel has noise of its own', () => {
  const [left, right] = deinterleave(errorsOf('triangular', { channels: 2, scale: 10 }), 2);
  expect(rms(left.map((error, at) => error - right[at])) / rms(left)).toBeCloseTo(Math.SQRT2, 1);
});

test('clipping stays on the grid, and does not upset the shaper', () => {
  const input = new Float32Array(400).fill(3, 100, 200);
  const { samples, clipped } = quantize(input, 0, { ...shaping('highShibata'), bits: 12, scale: 1, channels: 1 });
  expect([clipped, Math.max(...samples)]).toEqual([100, 2047 / 2048]);
  expect(rms(samples.subarray(200)) * 2048).toBeLessThan(15);
});
