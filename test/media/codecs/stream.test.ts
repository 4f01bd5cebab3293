import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Problem } from '../../../src/core/problem.ts';
import { Warnings } from '../../../src/core/warnings.ts';
import { readAudioStream } from '../../../src/media/codecs/stream.ts';
import {
  bytesOf,
  chunk,
  converted,
  fixture,
  fmtChunk,
  opened,
  riff,
  spoiled,
  wavOf,
  worstError,
} from '../../support/audio-files.ts';
import { blocksOf, joined } from '../../support/resampling.ts';

async function streamed(file, sizes = [file.length], raw?) {
  async function* pieces() {
    yield* blocksOf(file, sizes);
  }
  const warnings = new Warnings();
  const blocks = [];
  for await (const block of readAudioStream(pieces(), { raw, finite: false }, warnings))
    blocks.push(structuredClone(block));
  return {
    formats: [...new Set(blocks.map(({ rate, planes }) => `${rate} ${planes.length}`))],
    channel: (index) => joined(blocks.map(({ planes }) => planes[index])),
    warnings: warnings.list().map(({ code }) => code),
  };
}

const ID3 = Buffer.concat([Buffer.from('ID3\x04\0\0\0\0\x40\0', 'latin1'), Buffer.alloc(8192, 0xff)]);
const NAMES = ['lame.mp3', 'opus.ogg', 'vorbis.ogg', 'flac.oga', 'ima-adpcm.wav'];

test.each(NAMES)('%s in pieces of any size gives the samples of the whole file', async (name) => {
  const whole = await opened(fixture(name));
  for (const sizes of [[1, 7, 300], [100_000]]) {
    const { formats, channel, warnings } = await streamed(Buffer.concat([ID3, fixture(name)]), sizes);
    expect([formats, warnings]).toEqual([[`${whole.rate} ${whole.channels}`], []]);
    // Only the end of a file can say how much of it is padding.
    expect(worstError(channel(1).subarray(0, whole.frames), whole.channel(1))).toBeLessThan(1e-5);
    expect(channel(1).length - whole.frames).toBeLessThan(2500);
  }
});

test('a WAV goes on past the size that it declares', async () => {
  const { channel } = await streamed(
    riff(fmtChunk(), chunk('data', bytesOf(new Int16Array(5000).fill(8192)), 800)),
    [33],
  );
  expect([...channel(0)]).toEqual(new Array(5000).fill(0.25));
});

test('chained streams follow each other, whatever their codecs and rates', async () => {
  const [vorbis, opus] = await Promise.all(['vorbis.ogg', 'opus.ogg'].map((name) => streamed(fixture(name))));
  const chain = await streamed(Buffer.concat(['vorbis.ogg', 'opus.ogg', 'vorbis.ogg'].map(fixture)), [999]);
  expect(worstError(chain.channel(0), joined([vorbis, opus, vorbis].map(({ channel }) => channel(0))))).toBe(0);

  const slower = (await converted(fixture('lame.mp3'), { format: 'mp3', rate: 8000, channels: 1 })).file;
  const mp3 = await streamed(Buffer.concat([slower, ID3, fixture('lame.mp3')]), [999]);
  expect([mp3.formats.length, mp3.formats[0], mp3.warnings]).toEqual([2, '8000 1', []]);
});

test('MP3 is joined inside a frame, and goes on after damage with a warning', async () => {
  const file = fixture('lame.mp3');
  const { length } = (await streamed(file)).channel(0);
  const late = await streamed(file.subarray(700), [50]);
  expect([late.channel(0).length > length / 2, late.warnings]).toEqual([true, []]);
  const broken = await streamed(Buffer.concat([file, Buffer.alloc(20_000, 'noise'), file]), [999]);
  expect([broken.channel(0).length >= 2 * length, broken.warnings]).toEqual([true, ['damaged-audio']]);
});

test.each([
  ['text', Buffer.alloc(30_000, 'no sound '), 415, /WAV, AU, AIFF, MP3 or Ogg.*inRate/],
  ['WebM', fixture('opus.webm'), 415, /This is .*WebM/],
  ['FLAC', fixture('tones.flac'), 415, /This is .*FLAC/],
  ['a WAV of GSM', riff(fmtChunk({ tag: 0x31 }), chunk('data', Buffer.alloc(650))), 415, /GSM.*whole file/],
  [
    'a WAV of another rate after the first',
    Buffer.concat([8000, 9000].map((rate) => wavOf(new Int16Array(500), rate))),
    422,
    /another format/,
  ],
  ['Ogg without its headers', fixture('opus.ogg').subarray(47), 422, /begins after its headers/],
  ['MP3 that turns to noise', Buffer.concat([fixture('lame.mp3'), Buffer.alloc(1_200_000, 'noise')]), 422, /no frame/],
])('%s is refused by name', async (_, file, status, message) => {
  await expect(streamed(file, [65536])).rejects.toMatchObject({ status, message: expect.stringMatching(message) });
});

test('what describes itself is not taken for raw PCM', async () => {
  const raw = { rate: 8000, channels: 1, sample: 's16', bigEndian: false };
  for (const name of ['opus.ogg', 'ima-adpcm.wav'])
    await expect(streamed(fixture(name), [3], raw)).rejects.toMatchObject({ status: 400 });
});

test.each(NAMES)('a spoiled %s gives sound or a problem', (name) =>
  fc.assert(
    fc.asyncProperty(spoiled(fixture(name)), (file) =>
      streamed(file, [1000]).then(
        () => {},
        (error) => void expect(error).toBeInstanceOf(Problem),
      ),
    ),
    { seed: 1, numRuns: 15 },
  ),
);
