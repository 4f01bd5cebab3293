import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { inlineContext } from '../../../src/core/context.ts';
import { Problem } from '../../../src/core/problem.ts';
import { oggPages, pageCrc } from '../../../src/media/codecs/ogg/pages.ts';
import { openRecording } from '../../../src/pipeline/sound/input.ts';
import { bytesOf, converted, fixture, opened, spoiled, wavOf, worstError } from '../../support/audio-files.ts';
import { noise, tone } from '../../support/resampling.ts';
import { fitTone, parseWav } from '../../support/signal.ts';

const PACKED = ['tones.flac', 'flac.oga', 'lame.mp3', 'free.mp3', 'vorbis.ogg', 'opus.ogg', 'opus.webm'];

const middle = (samples) => samples.subarray(samples.length >> 2, -(samples.length >> 2));
const ID3 = Buffer.concat([Buffer.from('ID3\x03\0\0\0\0\x01\0', 'latin1'), Buffer.alloc(128, 0xff)]);

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

describe.each(PACKED)('%s', (name) => {
  test('has its exact length, and is not shifted', async () => {
    const { rate, frames, channel, warnings } = await opened(fixture(name));
    expect([frames / rate, warnings]).toEqual([0.5, []]);
    expect(worstError(middle(channel(0)), middle(tone(1000, rate, frames, 0.5)))).toBeLessThan(0.04);
    expect(worstError(middle(channel(1)), middle(tone(500, rate, frames, 0.25)))).toBeLessThan(0.04);
  });

  test('joined to itself is read twice over', async () => {
    const once = [...(await opened(fixture(name))).channel(1)];
    const { channel, warnings } = await opened(Buffer.concat([fixture(name), fixture(name)]));
    expect([worstError(channel(1), [...once, ...once]), warnings]).toEqual([0, []]);
  });

  test('tells of what follows it, unless that is a tag', async () => {
    const followed = async (trailer) => {
      const { frames, rate, warnings } = await opened(Buffer.concat([fixture(name), trailer]));
      return [frames / rate, warnings];
    };
    expect(await followed(wavOf(noise(300), 8000))).toEqual([0.5, ['trailing-bytes']]);
    expect(await followed(Buffer.concat([Buffer.from('TAG'), Buffer.alloc(125, 'x')]))).toEqual([0.5, []]);
    expect(await followed(Buffer.from('\r\n'))).toEqual([0.5, []]);
  });

  test('is not taken for raw PCM', async () => {
    await expect(opened(fixture(name), { inRate: 8000 })).rejects.toMatchObject({ status: 400 });
  });

  test('gives what is there when it is cut, and a 422 when its header is', async () => {
    const file = fixture(name);
    const { rate, frames, warnings } = await opened(file.subarray(0, -300));
    expect(warnings).toEqual(['cut-audio']);
    // The Ogg FLAC has one page, which is lost whole.
    expect(frames / rate).toBeGreaterThanOrEqual(name === 'flac.oga' ? 0 : 0.2);
    expect(frames / rate).toBeLessThan(0.5);
    for (const length of [12, 40]) {
      await expect(opened(fixture(name).subarray(0, length))).rejects.toMatchObject({ status: 422 });
    }
  });

  test('is refused past the limit before memory is held', async () => {
    const context = { ...inlineContext({ maxSeconds: 0.4 }), hold: vi.fn() };
    await expect(openRecording(fixture(name), {}, context)).rejects.toMatchObject({ status: 413, code: 'too-long' });
    expect(context.hold).not.toHaveBeenCalled();
    expect((await opened(fixture(name), {}, { maxSeconds: 0.5 })).frames).toBeGreaterThan(0);
  });

  test('gives finite samples or a refusal, however it is spoiled', async () => {
    vi.spyOn(console, 'error').mockImplementation(() => {});
    await fc.assert(
      fc.asyncProperty(spoiled(fixture(name)), async (file) => {
        const outcome = await opened(file, {}, { maxSeconds: 10 }).catch((error) => error);
        expect(outcome instanceof Problem ? outcome.status < 500 : outcome.channel(0).every(Number.isFinite)).toBe(
          true,
        );
      }),
      { seed: 4, numRuns: 25 },
    );
  });
});

test.each(['ima-adpcm.wav', 'ms-adpcm.wav'])('%s holds its two tones', async (name) => {
  const { channel } = await opened(fixture(name));
  expect(fitTone(middle(channel(0)), 1000, 8000).peak).toBeCloseTo(0.5, 1);
  expect(fitTone(middle(channel(1)), 500, 8000).sinadDb).toBeGreaterThan(25);
});

test.each(['lame.mp3', 'tones.flac'])('tags around %s change nothing', async (name) => {
  const tagged = await opened(Buffer.concat([ID3, fixture(name), Buffer.from('TAG'), Buffer.alloc(125, 'x')]));
  expect(tagged.warnings).toEqual([]);
  expect(worstError(tagged.channel(0), (await opened(fixture(name))).channel(0))).toBe(0);
});

test.each([0, 0x55])('MP3 frames overwritten with %d are reported, in the middle or at the end', async (byte) => {
  vi.spyOn(console, 'error').mockImplementation(() => {});
  expect((await opened(fixture('lame.mp3').fill(byte, 1500, 2000))).warnings).toContain('damaged-audio');
  expect((await opened(fixture('lame.mp3').fill(byte, 3500))).warnings).toContain('cut-audio');
});

test('a damaged FLAC frame becomes silence, and the rest keeps its time', async () => {
  const file = fixture('tones.flac');
  const whole = (await opened(file)).channel(0);
  file[file.length >> 1] ^= 1;
  const { channel, warnings } = await opened(file);
  expect(warnings).toEqual(['damaged-audio']);
  expect(channel(0).subarray(-1000)).toEqual(whole.subarray(-1000));
  expect(channel(0).length).toBe(whole.length);
});

test.each(['opus.ogg', 'vorbis.ogg'])('%s may be chained, and may lose a page', async (name) => {
  const file = fixture(name);
  expect(await opened(Buffer.concat([file, file]))).toMatchObject({ frames: 48000, warnings: [] });
  for (const lost of [2, 4]) {
    const damaged = Buffer.from(file);
    damaged[[...oggPages(file)][lost].at + 40] ^= 1;
    expect(await opened(damaged)).toMatchObject({ frames: 24000, warnings: ['damaged-audio'] });
  }
});

test('a time that a Vorbis page only claims is not allocated', async () => {
  const file = fixture('vorbis.ogg');
  const { bytes } = [...oggPages(file)].at(-1);
  bytes.writeBigInt64LE(2n ** 40n, 6);
  bytes.writeUInt32LE(pageCrc(bytes), 22);
  expect((await opened(file)).data.length).toBeLessThan(300_000);
});

test.each([
  ['WavPack', 'wvpk\0\0\0\0'],
  ['web page', '<!DOCTYPE html><title>Sign in</title>'],
  ['UTF-8 text', Buffer.from(fixture('opus.ogg').toString())],
  ['UTF-8 text', Buffer.from(wavOf(noise(400), 44100).toString())],
  ['ID3 tag', Buffer.concat([ID3, bytesOf(noise(400))])],
  ['text', 'only words'],
  ['not audio', bytesOf(noise(400))],
])('%s is named', async (words, start) => {
  await expect(opened(Buffer.from(start))).rejects.toMatchObject({
    status: 415,
    message: expect.stringContaining(words),
  });
});

test('M4A without ffmpeg is a 415 that says so', async () => {
  vi.stubEnv('PATH', '/nonexistent');
  await expect(opened(fixture('aac.m4a'))).rejects.toMatchObject({ status: 415, code: 'needs-ffmpeg' });
});

describe('writing', () => {
  const mixed = (length) =>
    noise(length).map((sample, at) => (at < 5000 ? 2 * sample : at < 14_000 ? 0 : Math.sin(at >> 3)));

  test.each([
    ['8', 1, 11025, 20_000],
    ['16', 2, 48000, 70_001],
    ['24', 2, 96001, 9000],
    ['16', 8, 705600, 4097],
    ['24', 3, 1000, 13],
    ['16', 1, 8000, 1],
    ['16', 1, 8000, 0],
  ])('FLAC of %s bits in %d channels at %d Hz is exact', async (bits, channels, rate, frames) => {
    const { file: wav } = await converted(wavOf(mixed(frames * channels), rate, channels), { bits });
    const { file: flac } = await converted(wav, { format: 'flac' });
    expect((await converted(flac)).file.equals(wav)).toBe(true);
  });

  test('FLAC states the MD5 of its samples, and shrinks a tone', async () => {
    const samples = Int16Array.from(tone(1900, 48000, 48000, 20000));
    const { file } = await converted(wavOf(samples, 48000), { format: 'flac' });
    expect(file.subarray(26, 42)).toEqual(createHash('md5').update(bytesOf(samples)).digest());
    expect(file.length).toBeLessThan(samples.byteLength / 4);
  });

  test('FLAC keeps unusual speakers', async () => {
    const { file } = await converted(wavOf(noise(40), 8000, 4), { format: 'flac', inLayout: '3.1' });
    expect((await opened(file)).speakers).toBe(0xf);
  });

  test.each([
    ['mp3', 44100, 128],
    ['mp3', 22050, 64],
    ['mp3', 8000, 8],
    ['opus', 48000, 64],
    ['opus', 48000, 256],
  ])('%s at %d Hz and %d kb/s comes back with its length, and on time', async (format, rate, bitrate) => {
    for (const frames of [0, 1, 960 * 20 - 312, rate + 1]) {
      const input = tone(300, rate, frames, 0.5);
      const { file } = await converted(wavOf(input, rate), { format, bitrate });
      const { samples } = parseWav((await converted(file)).file);
      expect(samples.length).toBe(frames);
      if (frames > 1) expect(worstError(middle(samples), middle(input))).toBeLessThan(0.04);
    }
  });

  test('noise at the highest and lowest bit rates makes a whole file', async () => {
    for (const [format, bitrate] of [
      ['opus', 512],
      ['opus', 6],
      ['mp3', 320],
    ]) {
      const { file } = await converted(wavOf(noise(2 * 96000), 48000, 2), { format, bitrate, channels: 2 });
      expect(await opened(file)).toMatchObject({ frames: 96000, channels: 2, warnings: [] });
    }
  });
});

test.each(['\r\n', `APETAGEX${'x'.repeat(60)}`])('a FLAC keeps its last frame before %j', async (trailer) => {
  const { frames, rate, warnings } = await opened(Buffer.concat([fixture('tones.flac'), Buffer.from(trailer)]));
  expect([frames / rate, warnings]).toEqual([0.5, []]);
});

test('FLAC in Ogg names its speakers', async () => {
  expect(await opened(fixture('flac-2.1.oga'))).toMatchObject({ channels: 3, speakers: 0b1011 });
});

test('a WebM that states no size is known to be cut when it ends inside a block', async () => {
  const file = fixture('opus.webm');
  Buffer.from('01ffffffffffffff', 'hex').copy(file, file.indexOf('18538067', 0, 'hex') + 4);
  expect((await opened(file)).warnings).toEqual([]);
  expect((await opened(file.subarray(0, -300))).warnings).toEqual(['cut-audio']);
});

test('"side" contradicts a matrix encoding', async () => {
  const options = { side: 'left', channels: 2, matrixEncoding: 'dolby' };
  await expect(converted(fixture('tones.flac'), options)).rejects.toThrow(/"side" mixes to one channel/);
});
