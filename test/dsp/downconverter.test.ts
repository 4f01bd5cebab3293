import { expect, test } from 'vitest';
import { Downconverter } from '../../src/dsp/downconverter.ts';
import { lowPassTaps } from '../../src/dsp/low-pass.ts';
import { seededNoise } from '../support/signal.ts';

const rate = 11025;
const taps = lowPassTaps({ rate, passHz: 1000, stopHz: 1600, stopDb: 60 });
const design = { rate, centerHz: 1900, decimation: 3, taps };
const samples = Float32Array.from({ length: 2000 }, seededNoise(1));

function convert(input, blockSize) {
  const converter = new Downconverter(design);
  const pairs = [];
  const keep = ({ re, im }) => pairs.push(...Array.from(re, (value, index) => [value, im[index]]));
  for (let at = 0; at < input.length; at += blockSize) keep(converter.push(input.subarray(at, at + blockSize)));
  keep(converter.flush());
  return pairs;
}

test('the low-pass is flat in its band and down beyond it', () => {
  const gain = (hz) =>
    Math.abs(
      taps.reduce((sum, tap, at) => sum + tap * Math.cos((2 * Math.PI * hz * (at - (taps.length >> 1))) / rate), 0),
    );
  for (let hz = 0; hz <= 1000; hz += 50) expect(gain(hz)).toBeCloseTo(1, 2);
  for (let hz = 1600; hz < rate / 2; hz += 25) expect(20 * Math.log10(gain(hz))).toBeLessThan(-58);
});

test('the kernel agrees with mixing and then filtering', () => {
  const pairs = convert(samples, 2000);
  expect(pairs).toHaveLength(667);
  for (const [index, [i, q]] of pairs.entries()) {
    let [re, im] = [0, 0];
    for (const [tap, weight] of taps.entries()) {
      const at = index * 3 + tap - (taps.length >> 1);
      re += 2 * weight * (samples[at] ?? 0) * Math.cos((2 * Math.PI * 1900 * at) / rate);
      im -= 2 * weight * (samples[at] ?? 0) * Math.sin((2 * Math.PI * 1900 * at) / rate);
    }
    expect(Math.hypot(i - re, q - im)).toBeLessThan(1e-4);
  }
});

test.each([1, 7, 500])('blocks of %i give the same result as one', (size) => {
  expect(convert(samples, size)).toEqual(convert(samples, 2000));
});

test('samples that are not numbers leave a gap and nothing worse', () => {
  expect(convert(samples.with(900, Number.NaN).with(1200, Infinity), 300).flat().every(Number.isFinite)).toBe(true);
});
