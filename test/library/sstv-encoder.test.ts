import { expect, test } from 'vitest';
import { SstvEncoder, sstv } from '../../src/index.ts';
import { cardRgb, pngOf } from '../support/card.ts';

const rgb = await cardRgb(160, 120);
const OPTIONS = { mode: 'Robot 12', rate: 8000, fskId: 'K1A', ppm: 100 };
const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);
const pitches = (pixels, options) => [...new SstvEncoder(pixels, options).tones()].map(({ hz }) => hz);

test.each([
  [Uint8Array, '8'],
  [Int8Array, '8s'],
  [Int16Array, '16'],
  [Int32Array, '32'],
  [Float32Array, '32f'],
  [Float64Array, '64f'],
])('fills a %o of any size with the samples of bits=%s', async (Samples, bits) => {
  const expected = await (await sstv(await pngOf(rgb, 160, 120), { ...OPTIONS, bits, format: 'raw' })).bytes();
  const encoder = new SstvEncoder(rgb, OPTIONS);
  const [buffer, pieces] = [new Samples(1003).subarray(2), []];
  for (let count = encoder.read(buffer); count > 0; count = encoder.read(buffer))
    pieces.push(bytesOf(buffer.slice(0, count)));
  expect(Buffer.concat(pieces).equals(expected)).toBe(true);
  encoder.position = 0;
  expect(Buffer.concat([...encoder.blocks(Samples)].map(bytesOf)).equals(expected)).toBe(true);
});

test('tones add up to the length, with the clock corrected', () => {
  const encoder = new SstvEncoder(rgb, OPTIONS);
  const tones = [...encoder.tones()];
  expect(tones[0]).toEqual({ hz: expect.closeTo(1900 / 1.0001, 6), ms: expect.closeTo(300.03, 6) });
  expect(Math.round(tones.reduce((sum, { ms }) => sum + ms, 0) * 8)).toBe(encoder.length);
});

test.each(['robot12', 'robot8bw'])('grey and YCbCr pixels give the tones of their RGB in %s', (mode) => {
  const grey = rgb.filter((_, index) => index % 3 === 0);
  expect(pitches(grey, { mode, pixelFormat: 'grey' })).toEqual(
    pitches(
      rgb.map((_, index) => rgb[index - (index % 3)]),
      { mode },
    ),
  );
  const fill = (pixel) => Buffer.alloc(rgb.length, Buffer.from(pixel));
  const expected = pitches(fill([200, 100, 50]), { mode });
  const worstHz = pitches(fill([124, 86, 182]), { mode, pixelFormat: 'ycbcr' }).reduce(
    (worst, hz, index) => Math.max(worst, Math.abs(hz - expected[index])),
    0,
  );
  expect(worstHz).toBeLessThan(1.5);
});

test('refuses pixels of another size, and a buffer of another type', () => {
  expect(() => new SstvEncoder(rgb, { mode: 'pd90' })).toThrow('320 x 256');
  expect(() => new SstvEncoder(rgb, OPTIONS).read(new Uint16Array(4))).toThrow('Int16Array');
});
