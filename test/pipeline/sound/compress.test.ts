import { createHash } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { inlineContext } from '../../../src/core/context.ts';
import { NO_LIMITS } from '../../../src/core/limits.ts';
import { Pool } from '../../../src/jobs/pool.ts';
import { segmentsOf } from '../../../src/media/codecs/encoder.ts';
import { MP3_ENCODER } from '../../../src/media/codecs/mp3/encoder.ts';
import { joinedBytes, joinMp3 } from '../../../src/media/codecs/mp3/join.ts';
import { framesOf } from '../../../src/media/codecs/mp3/splice.ts';
import { OPUS_ENCODER } from '../../../src/media/codecs/ogg/opus-encoder.ts';
import { audio } from '../../../src/operations/audio/convert.ts';
import { Attachments } from '../../../src/pipeline/attachments.ts';
import { perform, readOutput } from '../../../src/pipeline/operation.ts';
import { bytesOf, converted, wavOf, worstError } from '../../support/audio-files.ts';
import { tone } from '../../support/resampling.ts';
import { parseWav } from '../../support/signal.ts';

const digest = (bytes) => createHash('sha1').update(bytes).digest('hex');
const layoutAt = (rate) => ({ rate, channels: 1, sample: 'f32', bigEndian: false });

test('the bytes and the warnings do not depend on the number of workers', async () => {
  const pool = new Pool({ workers: 3, maxJobSeconds: 300 });
  onTestFinished(() => pool.close());
  const bytes = wavOf(tone(300, 8000, 13 * 8000, 1.01), 8000);
  for (const options of [
    { format: 'opus' },
    { format: 'mp3', rate: 32000, bitrate: 32 },
    { format: 'flac', rate: 48000, bits: 16, dither: 'lipshitz', leadMs: 100 },
    { format: 'wav', rate: 48000, bits: 16, dither: 'lipshitz' },
    { format: 'wav', rate: 96000, bits: 24, dither: 'triangular' },
  ]) {
    const context = pool.context(NO_LIMITS, new AbortController().signal);
    const request = { input: { bytes }, parts: {}, attachments: new Attachments(), options };
    const spread = await readOutput(await perform(audio, request, context));
    expect(digest(spread), options.format).toBe(digest((await converted(bytes, options)).file));
    expect(context.warnings.list().map(({ code }) => code)).toEqual(['clipped']);
  }
});

test('a FLAC of several segments holds exactly the samples of a WAV, noise shaping and all', async () => {
  const bytes = wavOf(tone(300, 8000, 13 * 8000, 0.5), 8000);
  const options = { rate: 48000, bits: 16, dither: 'lipshitz', leadMs: 100 };
  const [{ file: flac }, { file: wav }] = [
    await converted(bytes, { ...options, format: 'flac' }),
    await converted(bytes, options),
  ];
  expect(digest((await converted(flac)).file)).toBe(digest(wav));
  expect(flac.subarray(26, 42)).toEqual(createHash('md5').update(wav.subarray(44)).digest());
});

test.each(['mp3', 'opus'])(
  '%s counts each sample past full scale once, in whichever segment it lies',
  async (format) => {
    const samples = new Float32Array(8 * 48000).map((_, at) => (at % 1000 === 0 ? 1.5 : 0));
    const context = inlineContext();
    const request = {
      input: { bytes: wavOf(samples, 48000) },
      parts: {},
      attachments: new Attachments(),
      options: { format },
    };
    await perform(audio, request, context);
    expect(context.warnings.list()).toMatchObject([{ code: 'clipped', count: 384 }]);
  },
);

test('Opus is not cut at rates where it may use its speech layer', () => {
  const count = (kbps) => segmentsOf(OPUS_ENCODER, { layout: layoutAt(48000), frames: 60 * 48000, kbps }).length;
  expect([count(24), count(64)]).toEqual([1, 12]);
});

test('MP3 segments that cannot be spliced are coded again as one', async () => {
  const coding = { layout: layoutAt(8000), frames: 60 * 8000, kbps: 32 };
  const samples = Float32Array.from(tone(300, 8000, coding.frames, 0.5));
  const code = (segment) => {
    let at = segment.from;
    const read = (frames) => {
      at += frames;
      return bytesOf(samples.subarray(at - frames, at));
    };
    return MP3_ENCODER.encode(read, segment, coding);
  };
  const streams = [];
  for (const segment of segmentsOf(MP3_ENCODER, coding)) streams.push({ ...segment, bytes: await code(segment) });
  // The third claims a larger reservoir than the second leaves.
  for (const { data } of framesOf(streams[1].bytes).slice(196)) data[4] = 0;
  for (const { data } of framesOf(streams[2].bytes)) data[4] = 255;
  const recoded = [];
  const file = await joinMp3(
    streams,
    coding,
    (segment) => recoded.push(segment) && code(segment),
    new Uint8Array(joinedBytes(streams)),
  );
  expect(recoded).toEqual([{ from: streams[1].from, to: streams[2].to }]);
  const heard = parseWav((await converted(file)).file).samples;
  expect(heard.length).toBe(coding.frames);
  expect(worstError(heard.slice(2000, -2000), samples.slice(2000, -2000))).toBeLessThan(0.04);
});
