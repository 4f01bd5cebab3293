import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { interleave } from '../../../src/audio/samples/interleave.ts';
import { AudioConverter, resample } from '../../../src/library/conversion.ts';
import { bytesOf, converted, fixture, opened, spoiled, wavOf, worstError } from '../../support/audio-files.ts';
import { joined, noise, tone } from '../../support/resampling.ts';
import { bodyOf, problemOf, useService } from '../../support/service.ts';
import { parseWav } from '../../support/signal.ts';

const service = useService({ SLOWCAST_MAX_SECONDS: '600' });

const MONO = wavOf(Int16Array.from(tone(1000, 8000, 8000, 16384)), 8000);
const STEREO = wavOf(Float32Array.of(0.5, 0.25, -0.5, 0.125), 8000, 2);

const wavFrom = async (file, options) => parseWav((await converted(file, options)).file);
const planesFrom = async (file, options) => (await wavFrom(file, options)).channels.map((plane) => [...plane]);

describe('through the service', () => {
  test('slices from the pool join up into what the library makes, dither included', async () => {
    const input = noise(2 * 200_000);
    const options = { rate: 48000, dither: 'shibata' };
    const response = await service.post('/audio', wavOf(input, 44100, 2), { ...options, format: 'raw', bits: 16 });
    const converter = new AudioConverter({ ...options, inRate: 44100, inChannels: 2, format: 's16' });
    expect(bodyOf(response).equals(bytesOf(joined([converter.push(input), converter.flush()])))).toBe(true);
    expect(response.headers['x-duration-ms']).toBe('4535');
  });

  test('clipping is in the headers, even at the end of an output too large to keep', async () => {
    const input = wavOf(new Float32Array(600_000).fill(2, 599_998), 8000);
    const response = await service.post('/audio', input, { bits: 32, channels: 4, matrix: '[[1],[1],[1],[0]]' });
    expect(bodyOf(response).length).toBeGreaterThan(9e6);
    expect(response.headers['x-warning']).toMatch(/^clipped; count=6;/);
    expect(problemOf(await service.post('/audio', input, { bits: 16, format: 'flac', strict: true }), 422).code).toBe(
      'strict',
    );
  });

  test('Opus is a mono voice message with its duration and waveform', async () => {
    const burst = tone(440, 44100, 44100).fill(0, 22050);
    const ask = () => service.post('/audio', wavOf(interleave([burst, burst]), 44100, 2), { format: 'opus' });
    const response = await ask();
    expect(response.headers).toMatchObject({ 'content-type': 'audio/ogg', 'x-duration-ms': '1000' });
    expect([...Buffer.from(response.headers['x-waveform'], 'base64')].map((byte) => Math.round(byte / 25.5))).toEqual([
      10, 10, 10, 10, 10, 0, 0, 0, 0, 0,
    ]);
    expect(await opened(bodyOf(response))).toMatchObject({ rate: 48000, channels: 1, frames: 48000 });
    expect(bodyOf(await ask()).equals(response.body)).toBe(true);
  });

  test('a small file that unpacks past the limit is a 413', async () => {
    const { file } = await converted(wavOf(new Int16Array(601_000), 1000), { format: 'flac' });
    expect(file.length).toBeLessThan(4000);
    expect(problemOf(await service.post('/audio', file), 413).detail).toContain('SLOWCAST_MAX_SECONDS');
  });

  test('an output too large for its container is a 413', async () => {
    const response = await service.post('/audio', MONO, { rate: 768000, channels: 64, bits: '64f', tailMs: 20_000 });
    expect(problemOf(response, 413).code).toBe('too-large-for-format');
  });

  test('spoiled input gives audio or a 4xx', async () => {
    const files = fc.oneof(...[STEREO, fixture('tones.flac'), fixture('ms-adpcm.wav')].map(spoiled));
    await fc.assert(
      fc.asyncProperty(
        files,
        fc.constantFrom({}, { rate: 11025, channels: 1 }, { format: 'flac' }),
        async (file, query) => {
          expect((await service.post('/audio', file, query)).status).toBeLessThan(500);
        },
      ),
      { seed: 4, numRuns: 40 },
    );
  });
});

test.each([
  ['8', Uint8Array.of(0, 255, 128, 7)],
  ['16', Int16Array.of(-32768, 32767, 1)],
  ['32', Int32Array.of(-(2 ** 31), 2 ** 31 - 1, 0x12345679)],
  ['32f', Float32Array.of(1.5, -0, 1e-40)],
  ['64f', Float64Array.of(Math.PI, -0, 1e-300)],
])('a copy of %s bits is exact, through AU too', async (_, samples) => {
  const au = await converted(wavOf(samples, 8000), { format: 'au', quality: 'fast' });
  const { file, warnings } = await converted((await converted(au.file)).file, { format: 'raw' });
  expect([file, warnings, au.warnings]).toEqual([bytesOf(samples), [], []]);
});

test('ratio, rate and ppm set the length and the header', async () => {
  const shape = ({ rate, samples }) => [rate, samples.length];
  expect(shape(await wavFrom(MONO, { ratio: Math.PI }))).toEqual([25133, 25133]);
  expect(shape(await wavFrom(MONO, { ratio: 1 / 256 }))).toEqual([31, 31]);
  expect(shape(await wavFrom(MONO, { ppm: 1000 }))).toEqual([8000, 8008]);
  expect(shape(await wavFrom(MONO, { rate: 16000, startMs: 250, endMs: 500, leadMs: 10, tailMs: 5 }))).toEqual([
    16000, 4240,
  ]);
});

test('an excerpt begins at its frame, and says when the recording ends first', async () => {
  const { file, warnings } = await converted(STEREO, { startMs: 0.125, endMs: 9, format: 'raw' });
  expect([file, warnings[0].code]).toEqual([bytesOf(Float32Array.of(-0.5, 0.125)), 'past-the-end']);
});

test.each([
  [{ channel: 'right' }, [[0.25, 0.125]]],
  [
    { channel: 0, side: 'left' },
    [
      [0.5, -0.5],
      [0, 0],
    ],
  ],
  [{ channels: 1 }, [[0.375, -0.1875]]],
  [
    { side: 'right' },
    [
      [0, 0],
      [0.375, -0.1875],
    ],
  ],
  [
    { matrix: '[[0,1],[1,-1]]' },
    [
      [0.25, 0.125],
      [0.25, -0.625],
    ],
  ],
  [
    { layout: '2.1', gainDb: 20 },
    [
      [5, -5],
      [2.5, 1.25],
      [0, 0],
    ],
  ],
])('%j mixes as it says', async (options, planes) => {
  expect(await planesFrom(STEREO, options)).toEqual(planes);
});

test('the speakers are read from the header or from inLayout, and written', async () => {
  const { file } = await converted(wavOf(Float32Array.of(0, 0, 0.5), 8000, 3), { inLayout: '2.1' });
  expect((await opened(file)).speakers).toBe(0xb);
  expect(await planesFrom(file, { channels: 1 })).toEqual([[0]]);
  expect((await planesFrom(file, { channels: 1, inLayout: '3.0' }))[0][0]).toBeCloseTo(0.5 * 0.414214, 5);
});

test('a downmix has one level in every sample format, and mono keeps its level in any number of channels', async () => {
  for (const bits of ['s16', 's24', 'flt']) {
    expect(await planesFrom(STEREO, { channels: 1, bits })).toEqual([[0.375, -0.1875]]);
  }
  for (const channels of [2, 64]) {
    expect(await planesFrom(wavOf(Float32Array.of(0.5), 8000), { channels })).toEqual(new Array(channels).fill([0.5]));
  }
});

test.each([8, 16, 24, 32])('overshoot in %d bits saturates, and is counted exactly', async (bits) => {
  const square = new Float32Array(4000).map((_, at) => (at % 50 < 25 ? 1 : -1));
  const scale = 2 ** (bits - 1);
  const steps = resample(Float64Array.from(square), { ratio: 1.5, quality: 'best' }).map((sample) =>
    Math.round(sample * scale),
  );
  const held = steps.map((step) => Math.max(-scale, Math.min(scale - 1, step)));
  const { file, warnings } = await converted(wavOf(square, 8000), { ratio: 1.5, quality: 'best', bits });
  expect(
    worstError(
      parseWav(file).samples.map((sample) => sample * scale),
      held,
    ),
  ).toBe(0);
  expect(warnings).toMatchObject([{ code: 'clipped', count: steps.filter((step, at) => step !== held[at]).length }]);
  expect((await converted(wavOf(square, 8000), { ratio: 1.5, bits, gainDb: -3 })).warnings).toEqual([]);
});

test('full-scale 5.1 clips only when the downmix is not normalised', async () => {
  const loud = wavOf(new Int16Array(6 * 10).fill(32767).fill(-32768, 30), 8000, 6);
  expect((await converted(loud, { channels: 2 })).warnings).toEqual([]);
  const { file, warnings } = await converted(loud, { channels: 2, normalizeMatrix: false, format: 'raw' });
  expect([file, warnings[0].count]).toEqual([bytesOf(new Int16Array(20).fill(32767).fill(-32768, 10)), 20]);
});

test('validBits really quantises, with a dither under its FFmpeg name too', async () => {
  for (const dither of ['none', 'modified_e_weighted']) {
    const { samples } = await wavFrom(wavOf(noise(2000), 44100), { bits: 32, validBits: 12, dither });
    expect(samples.every((sample) => Number.isInteger(sample * 2048))).toBe(true);
    expect(samples.some((sample) => !Number.isInteger(sample * 1024))).toBe(true);
  }
});

test('a mix level that has nothing to act on is not ignored in silence', async () => {
  const codes = async (file, options) => (await converted(file, options)).warnings.map(({ code }) => code);
  expect(await codes(STEREO, { centerDb: -6 })).toEqual(['unused-option']);
  expect(await codes(STEREO, { matrixEncoding: 'dplii' })).toEqual(['unused-option']);
  const levels = { centerDb: -6, surroundDb: 0, lfeDb: 0, matrixEncoding: 'dolby' };
  expect(await codes(wavOf(noise(6), 8000, 6), { channels: 2, ...levels })).toEqual([]);
});

test.each(['mp3', 'opus'])('%s takes floats far past full scale', async (format) => {
  const { file } = await converted(wavOf(tone(440, 48000, 9600, 1e9), 48000), { format, gainDb: 120 });
  expect((await opened(file)).frames).toBe(9600);
});

test('NaN and infinity become silence, and are counted', async () => {
  const { file, warnings } = await converted(wavOf(Float64Array.of(0.5, NaN, -Infinity), 8000), { format: 'raw' });
  expect(file).toEqual(bytesOf(Float64Array.of(0.5, 0, 0)));
  expect(warnings).toMatchObject([{ code: 'not-finite', count: 2 }]);
});

test('what a format cannot hold becomes the nearest that it can, unless it was asked for', async () => {
  const input = wavOf(noise(6 * 9600), 96000, 6);
  expect(await opened((await converted(input, { format: 'mp3' })).file)).toMatchObject({ rate: 48000, channels: 2 });
  expect(await opened((await converted(input, { format: 'flac' })).file)).toMatchObject({ sample: 's24', channels: 6 });
  expect((await wavFrom(fixture('vorbis.ogg'))).bits).toBe(16);
});

test.each([
  [{ rate: 8000, ratio: 2 }, '"rate" and "ratio"'],
  [{ ratio: 257 }, '256'],
  [{ ratio: 256, ppm: 10 }, '256'],
  [{ quality: 'linear', bandwidth: 0.5 }, 'no filter'],
  [{ channels: 2, layout: '5.1' }, '"layout" makes 6'],
  [{ channel: 0, matrix: '[[1,1]]' }, '"channel" and "matrix"'],
  [{ channel: 0, channels: 2 }, 'picks one'],
  [{ channel: 2 }, 'channels 0 to 1'],
  [{ matrix: '[[1]]' }, 'Give each 2'],
  [{ matrix: '[[1,1]]', centerDb: 0 }, '"centerDb"'],
  [{ inLayout: '5.1' }, 'has 6 channels'],
  [{ matrixEncoding: 'dolby', channels: 1 }, 'makes stereo'],
  [{ side: 'left', layout: 'quad' }, '"side"'],
  [{ dither: 'triangular' }, 'nothing to dither'],
  [{ dither: 'triangular', format: 'mp3' }, 'no integer samples'],
  [{ ditherScale: 2, bits: 16 }, 'Add "dither"'],
  [{ validBits: 20, bits: 16 }, 'more than the 16'],
  [{ startMs: 5, endMs: 5 }, 'not after'],
  [{ startMs: 5 }, 'lasts 0.25 ms'],
  [{ inRate: 8000 }, 'describes itself'],
  [{ inBits: 16 }, 'needs "inRate"'],
  [{ format: 'opus', rate: 44100 }, 'only 48000'],
  [{ format: 'opus', channels: 3 }, 'at most 2'],
  [{ format: 'opus', bitrate: 300 }, '6 to 256'],
  [{ format: 'mp3', bits: 24 }, 'only 16'],
  [{ format: 'mp3', bitrate: 128 }, '48, 64, or'],
  [{ format: 'flac', bits: '32f' }, '8, 16, 24'],
  [{ bitrate: 64 }, 'for mp3 and opus'],
  [{ osr: 8000 }, 'Use "rate"'],
  [{ dither_method: 'shibata' }, 'Use "dither"'],
  [{ src_ratio: 2 }, 'Use "ratio"'],
])('%j is a 400', async (options, words) => {
  await expect(converted(STEREO, options)).rejects.toMatchObject({
    status: 400,
    message: expect.stringContaining(words),
  });
});
