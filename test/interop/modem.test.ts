import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PROFILES } from '../../src/modem/profiles.ts';
import { LEAST_KBPS } from '../../src/operations/modem/codecs.ts';
import { roundTrip } from '../support/modem-round-trip.ts';
import {
  goodFrames,
  meanPower,
  mixed,
  profileNamed,
  randomBytes,
  randomFrames,
  sent,
} from '../support/modem-signal.ts';
import { corpus, run, useFolder } from '../support/outside.ts';
import { quietHears, quietJson } from '../support/quiet.ts';
import { bodyOf, problemOf, useService } from '../support/service.ts';

const service = useService();
const folder = useFolder();

function ffmpegSamples(input, rate) {
  const bytes = run('ffmpeg', ['-v', 'error', '-i', '-', '-ar', String(rate), '-ac', '1', '-f', 'f32le', '-'], {
    input,
  });
  return new Float32Array(new Uint8Array(bytes).buffer);
}

test.each(JSON.parse(readFileSync(corpus('modem', 'manifest.json'), 'utf8')))(
  'decodes $file, named or not',
  async ({ file, profile, frames_hex }) => {
    for (const query of [{ profile }, {}]) {
      const response = await service.post('/modem/decode', readFileSync(corpus('modem', file)), {
        ...query,
        strict: true,
      });
      expect([bodyOf(response).toString('hex'), response.headers['x-modem-profile']]).toEqual([
        frames_hex.join(''),
        profile,
      ]);
    }
  },
);

test.each(PROFILES.filter(({ frame }) => ['gmsk', 'ofdm'].includes(frame.kind)))(
  '64 KB go through $id unchanged',
  async ({ id }) => {
    const payload = randomBytes(65536);
    expect(payload.equals(await roundTrip(payload, { profile: id, rate: 44100 }))).toBe(true);
  },
);

const PAIRS = PROFILES.flatMap((profile) =>
  ['mp3', 'opus'].map((format) => ({ ...profile, format, least: LEAST_KBPS[profile.id][format] })),
);

test.each(PAIRS.filter(({ least }) => least < Infinity))('$id survives $format, as ffmpeg reads it', async (pair) => {
  const { id, format, frame, frameBytes, least } = pair;
  const isQuick = frame.kind === 'gmsk' || frame.kind === 'ofdm';
  const payload = randomBytes(isQuick ? 2 * frameBytes : 1);
  const samples = ffmpegSamples(
    bodyOf(await service.post('/modem', payload, { profile: id, format, strict: true })),
    48000,
  );
  expect(Buffer.concat(goodFrames(profileNamed(id), samples, 48000))).toEqual(payload);
  if (isQuick) bodyOf(await service.post('/modem', payload, { profile: id, format, bitrate: least, strict: true }));
  if (frame.kind === 'gmsk') expect(Buffer.concat(quietHears(quietJson(pair), samples, 48000))).toEqual(payload);
});

test('subcarriers that MP3 has removed do not cost the header', async () => {
  const [profile, payload] = ['audible-7k-channel-1', randomBytes(1200)];
  const mp3 = bodyOf(await service.post('/modem', payload, { profile, format: 'mp3', bitrate: 64 }));
  expect(bodyOf(await service.post('/modem/decode', mp3, { profile }))).toEqual(payload);
});

test('speech holds no frame, and does not hide an ultrasonic one', async () => {
  const path = join(folder, 'speech.wav');
  run('espeak-ng', [
    '-w',
    path,
    'She sells sea shells, and the chess players whistle as sixty six ships pass the shore. '.repeat(4),
  ]);
  const speech = ffmpegSamples(readFileSync(path), 44100);
  const response = await service.post('/modem/decode', new Uint8Array(speech.buffer), { inRate: 44100, inBits: '32f' });
  expect(problemOf(response, 422).code).toBe('no-frame');

  const profile = profileNamed('ultrasonic');
  const frames = randomFrames(10, profile.frameBytes);
  const signal = sent(profile, frames);
  expect(meanPower(speech)).toBeGreaterThan(10 * meanPower(signal));
  expect(goodFrames(profile, mixed(speech, signal))).toEqual(frames);
});

test('ten minutes of noise end in a 422', async () => {
  const noise = randomBytes(2 * 600 * 44100);
  expect(problemOf(await service.post('/modem/decode', noise, { inRate: 44100 }), 422).code).toBe('no-frame');
});
