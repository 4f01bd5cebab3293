import { describe, expect, test } from 'vitest';
import { AudioConverter, convertSamples } from '../../../src/library/conversion.ts';
import { bytesOf, worstError } from '../../support/audio-files.ts';
import { blocksOf, joined, noise } from '../../support/resampling.ts';

test('floats become integers by rounding to nearest, and saturate', () => {
  const floats = Float64Array.of(0, 0.5, -1, 1, -7, 2.5 / 32768, NaN);
  expect([...convertSamples(floats, 's16')]).toEqual([0, 16384, -32768, 32767, -32768, 2, 0]);
  expect([...convertSamples(floats, 'u8')]).toEqual([128, 192, 0, 255, 0, 128, 128]);
  expect([...convertSamples(floats.subarray(1, 4), 's32')]).toEqual([2 ** 30, -(2 ** 31), 2 ** 31 - 1]);
  expect([...convertSamples(floats.subarray(1, 4), 's64')]).toEqual([2n ** 62n, -(2n ** 63n), 2n ** 63n - 1n]);
  expect([...convertSamples(Int16Array.of(-32768, 16384), 'flt')]).toEqual([-1, 0.5]);
});

test.each(['u8', 's8', 's16', 's24', 's32', 's64', 'flt', 'dbl'])('%s goes out and comes in, planar too', (format) => {
  const input = Float32Array.of(0.5, -0.25, 0.125, -1);
  const stereo = { inRate: 8000, inChannels: 2 };
  const planes = new AudioConverter({ ...stereo, format: `${format}p` }).push(input);
  expect(planes).toHaveLength(2);
  expect(new AudioConverter({ ...stereo, inFormat: `${format}p` }).push(planes)).toEqual(input);
  const bytes = bytesOf(new AudioConverter({ ...stereo, format }).push(input));
  expect(new AudioConverter({ ...stereo, inFormat: format }).push(bytes)).toEqual(input);
});

test.each(['triangularHp', 'shibata'])('mixing, resampling and %s dither do not depend on the blocks', (dither) => {
  const input = noise(6 * 9000);
  const [whole, cut] = [[9000], [0, 1, 7, 4096]].map((sizes) => {
    const options = { inRate: 48000, inLayout: '5.1', rate: 44100, layout: 'stereo', format: 's16', dither };
    const converter = new AudioConverter(options);
    return joined([...[...blocksOf(input, sizes, 6)].map((block) => converter.push(block)), converter.flush()]);
  });
  expect(whole.length).toBe(2 * 8269);
  expect(worstError(whole, cut)).toBe(0);
});

test('clipping is counted, until a reset', () => {
  const converter = new AudioConverter({ inRate: 8000, format: 's16', gainDb: 6.1 });
  expect([...converter.push(Float32Array.of(0.5, -0.5, 0))]).toEqual([32767, -32768, 0]);
  expect(converter.clipped).toBe(2);
  converter.reset();
  expect(converter.clipped).toBe(0);
});

describe('timestamps', () => {
  /** The frames gained on ten seconds at 8000 Hz, in blocks of 20 ms whose timestamps `stamp` bends. */
  function gained(options, stamp) {
    const converter = new AudioConverter({ inRate: 8000, quality: 'fast', ...options });
    let frames = 0;
    for (let ms = 0; ms < 10_000; ms += 20) frames += converter.push(new Float32Array(160), stamp(ms)).length;
    return frames + converter.flush().length - 80_000;
  }
  const jump = (byMs) => (ms) => (ms < 2000 ? ms : ms + byMs);

  test.each([
    ['a late start is kept', { sync: 'fill' }, (ms) => ms + 500, 0],
    ['a late start is filled', { firstMs: 0 }, (ms) => ms + 500, 4000],
    ['a slightly late start is filled', { firstMs: 0 }, (ms) => ms + 10, 80],
    ['an early start is trimmed', { firstMs: 0 }, (ms) => ms - 100, -800],
    ['a gap is closed by default', {}, jump(500), 0],
    ['a gap is filled', { sync: 'fill' }, jump(500), 4000],
    ['an overlap is trimmed', { sync: 'fill' }, jump(-500), -4000],
    ['a small gap is left', { sync: 'fill' }, jump(50), 0],
    ['a small gap is filled', { sync: 'fill', jumpMs: 10 }, jump(50), 400],
  ])('%s', (_, options, stamp, frames) => {
    expect(gained(options, stamp)).toBe(frames);
  });

  test.each([
    ['a small gap', 0.02, jump(50), 400],
    ['a small gap, as far as is allowed,', 0.002, jump(50), 128],
    ['a slow clock', 0.02, (ms) => ms * 1.001, 72],
  ])('%s is stretched over', (_, maxStretch, stamp, frames) => {
    expect(Math.abs(gained({ sync: 'stretch', maxStretch }, stamp) - frames)).toBeLessThanOrEqual(4);
  });

  test('the silence goes where the gap was', () => {
    const converter = new AudioConverter({ inRate: 1000, sync: 'fill', jumpMs: 1 });
    converter.push(Float32Array.of(1, 1), 100);
    expect([...converter.push(Float32Array.of(1), 105)]).toEqual([0, 0, 0, 1]);
    expect(converter.nextMs).toBe(106);
    expect(() => converter.push(Float32Array.of(1), 1e12)).toThrow('an hour');
  });

  test('a caller can shift and stretch by hand', () => {
    const converter = new AudioConverter({ inRate: 8000 });
    converter.shift(-100);
    converter.stretch(30, 2000);
    expect(converter.push(noise(5000)).length + converter.flush().length).toBe(4930);
    expect(converter.delayMs).toBeLessThan(0.1);
  });
});

test('misuse is named', () => {
  expect(() => new AudioConverter({ inRate: 8000, min_hard_comp: 0.1 })).toThrow('"jumpMs"');
  expect(() => new AudioConverter({ inRate: 8000, dither: 'shibata' })).toThrow('nothing to dither');
  const converter = new AudioConverter({ inRate: 8000, inChannels: 2 });
  expect(() => converter.push(Buffer.alloc(8))).toThrow('"inFormat"');
  expect(() => converter.push([noise(4), noise(3)])).toThrow('one length');
  expect(() => converter.push([0.5, 0.5])).toThrow('typed array');
});

test('a foreign option is answered only with options that the converter has', () => {
  expect(() => new AudioConverter({ inRate: 8000, uchl: 'stereo' })).toThrow(/Use "matrix"/);
  expect(() => new AudioConverter({ inRate: 8000, ss: 1 })).toThrow(/Use "firstMs"/);
});
