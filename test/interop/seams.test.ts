// Compressed files are made in segments. ffmpeg decodes them, and each is set beside the same sound coded in one piece.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { inlineContext } from '../../src/core/context.ts';
import { audio } from '../../src/operations/audio/convert.ts';
import { modem } from '../../src/operations/modem/send.ts';
import { sstv } from '../../src/operations/sstv/send.ts';
import { Attachments } from '../../src/pipeline/attachments.ts';
import { perform, readOutput } from '../../src/pipeline/operation.ts';
import { ENCODERS } from '../../src/pipeline/sound/segment-tasks.ts';
import { wavOf } from '../support/audio-files.ts';
import { cardPng } from '../support/card.ts';
import { music } from '../support/music.ts';
import { useFolder } from '../support/outside.ts';
import { execute } from '../support/processes.ts';
import { seededRandom } from '../support/signal.ts';

const folder = useFolder();
const random = seededRandom(1);
const SIGNALS = {
  sstv: [sstv, await cardPng(320, 240), { mode: 'robot24', channels: 1 }],
  modem: [modem, Buffer.from(Array.from({ length: 1000 }, () => 256 * random())), { channels: 1 }],
  music: [audio, wavOf(music(48000, 22), 48000, 2), { channels: 2 }],
};
const floatsOf = (bytes) => new Float32Array(new Uint8Array(bytes).buffer);

async function made(signal, options) {
  const [operation, bytes, own] = SIGNALS[signal];
  const request = { input: { bytes }, parts: {}, attachments: new Attachments(), options: { ...own, ...options } };
  return readOutput(await perform(operation, request, inlineContext()));
}

async function decoded(bytes) {
  const file = join(folder, 'coded');
  writeFileSync(file, bytes);
  const strictly = ['-v', 'warning', '-err_detect', 'crccheck+bitstream+buffer'];
  const { stdout, stderr } = await execute('ffmpeg', [...strictly, '-i', file, '-f', 'f32le', '-']);
  expect(stderr).toBe('');
  return floatsOf(stdout);
}

test.each([
  ['sstv', 'opus', 48000],
  ['modem', 'opus', 48000],
  ['music', 'opus', 48000],
  ['sstv', 'mp3', 48000],
  ['modem', 'mp3', 48000],
  ['music', 'mp3', 44100],
  ['music', 'mp3', 22050],
])('%s as %s at %d Hz has no seam', async (signal, format, rate) => {
  const clean = floatsOf(await made(signal, { format: 'raw', bits: '32f', rate }));
  const lengths = vi.spyOn(ENCODERS[format], 'segmentFrames');
  const cut = await decoded(await made(signal, { format, rate }));
  const { channels } = SIGNALS[signal][2];
  const segment = lengths.mock.results[0].value * channels;
  lengths.mockReturnValue(Infinity);
  const whole = await decoded(await made(signal, { format, rate }));

  const errorDb = (samples, from, length) =>
    10 *
    Math.log10(
      clean.subarray(from, from + length).reduce((sum, value, at) => sum + (value - samples[from + at]) ** 2, 1e-12) /
        length,
    );
  expect(errorDb(cut, 0, clean.length)).toBeLessThan(errorDb(whole, 0, clean.length) + 0.5);

  // Two runs of a codec differ here and there. A click would be tens of decibels.
  const window = 480 * channels;
  const excessDb = [];
  for (let seam = segment; seam < clean.length - segment / 2; seam += segment)
    for (let at = seam - 4 * window; at < seam + (format === 'mp3' ? 40 : 6) * window; at += window)
      excessDb.push(errorDb(cut, at, window) - errorDb(whole, at - 2 * window, 5 * window));
  expect(excessDb.length).toBeGreaterThanOrEqual(10);
  expect(Math.max(...excessDb)).toBeLessThan(10);
});
