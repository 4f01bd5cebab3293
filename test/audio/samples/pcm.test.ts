import { describe, expect, test } from 'vitest';
import { countClipped, packPcm, SAMPLE_FORMATS } from '../../../src/audio/samples/pcm.ts';
import { BLOCK_SAMPLES } from '../../../src/audio/samples/samples.ts';
import { unpackPcm } from '../../../src/audio/samples/unpack.ts';
import { worstError } from '../../support/audio-files.ts';
import { noise } from '../../support/resampling.ts';

const LENGTHS = [1, 3, 15, 16, 17, 33, BLOCK_SAMPLES + 5];

const nearestEven = (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));

describe.each([Float32Array, Float64Array])('%o', (type) => {
  test.each(['u8', 's8', 's16', 's24', 's32'])('%s is rounded, held and counted, in both byte orders', (sample) => {
    const format = SAMPLE_FORMATS[sample];
    const fullScale = 2 ** (8 * format.bytes - 1);
    for (const length of LENGTHS) {
      const samples = type.from(noise(length, length), (value) => 2.4 * value);
      const rounded = Array.from(samples, (value) => nearestEven(value * fullScale));
      const held = rounded.map((value) => Math.max(-fullScale, Math.min(fullScale - 1, value)));
      expect(countClipped(samples, format)).toBe(held.filter((value, at) => value !== rounded[at]).length);

      for (const bigEndian of [false, true]) {
        const expected = Buffer.alloc(length * format.bytes);
        const write = sample === 'u8' ? 'writeUIntLE' : bigEndian ? 'writeIntBE' : 'writeIntLE';
        for (const [at, value] of held.entries()) {
          expected[write](value + (sample === 'u8' ? 128 : 0), at * format.bytes, format.bytes);
        }
        // As after a WAV header, which leaves the samples off a multiple of 8.
        const into = new Uint8Array(new SharedArrayBuffer(44 + expected.length), 44);
        expect(packPcm(samples, { channels: 1, sample, bigEndian }, into)).toBe(expected.length);
        expect(expected.equals(into)).toBe(true);

        const back = new type(length);
        unpackPcm(into, { sample, bigEndian }, back);
        expect(
          worstError(
            back,
            type.from(held, (value) => value / fullScale),
          ),
        ).toBe(0);
      }
    }
  });

  test.each([
    ['f32', Float32Array, 'swap32'],
    ['f64', Float64Array, 'swap64'],
  ])('from big-endian %s, NaN and infinity are silenced and counted wherever they lie', (sample, stored, swap) => {
    for (let place = 0; place < 37; place++) {
      const samples = stored.from(noise(37));
      const silenced = samples.slice().fill(0, place, place + 1);
      samples[place] = [NaN, Infinity, -Infinity, -1e30][place % 4];
      const out = new type(37);
      expect(unpackPcm(Buffer.from(samples.buffer)[swap](), { sample, bigEndian: true }, out)).toBe(1);
      expect(worstError(out, silenced)).toBe(0);
    }
  });
});
