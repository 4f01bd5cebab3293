import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { pixelsOf } from '../support/card.ts';
import { corpus, run, useFolder } from '../support/outside.ts';
import { asSent, modeOf } from '../support/radio.ts';
import { bodyOf, problemOf, useService } from '../support/service.ts';
import { psnrDb } from '../support/signal.ts';

const service = useService();
const folder = useFolder();

async function receiveFile(file, options = {}) {
  const { pictures } = JSON.parse(
    String(bodyOf(await service.post('/sstv/decode', file, { ...options, format: 'json' }))),
  );
  expect(pictures).toHaveLength(1);
  return { ...pictures[0], png: Buffer.from(pictures[0].png, 'base64') };
}

const ffmpeg = (...args) => run('ffmpeg', ['-nostdin', '-v', 'error', ...args, '-']);

test.each([
  ['libsstv-martin4', 'martin4'],
  ['libsstv-pd50', 'pd50'],
  ['libsstv-robot12', 'robot12@libsstv'],
  ['libsstv-robot36', 'robot36@libsstv'],
  ['libsstv-robot36bw', 'robot36bw'],
  ['libsstv-robot8bw', 'robot8bw@libsstv'],
  ['libsstv-scottie4', 'scottie4'],
  ['libsstvenc-martin2-fskid', 'martin2'],
  ['libsstvenc-robot36', 'robot36'],
  ['mmsstv-portable-mr73', 'mr73'],
  ['pysstv-pd90', 'pd90'],
  ['pysstv-robot36-vox-fskid', 'robot36'],
  ['pysstv-robot8bw', 'robot8bw@pysstv'],
  ['pysstv-scottie2', 'scottie2@pysstv'],
])('%s is received as %s', async (file, name) => {
  const range = /^(pysstv|libsstv)-/.test(file) ? 'full' : 'studio';
  const picture = await receiveFile(readFileSync(corpus(`sstv/peer/${file}.flac`)), { range });
  const mode = modeOf(name);
  const drawing = await sharp(corpus('sstv/pictures/800x616.png'))
    .resize(mode.width, mode.height, { fit: 'fill' })
    .removeAlpha()
    .raw()
    .toBuffer();
  expect([picture.variant ?? picture.mode, picture.complete, picture.fskId]).toEqual([
    name,
    true,
    file.includes('fskid') ? 'N0CALL' : null,
  ]);
  expect(psnrDb((await pixelsOf(picture.png)).data, asSent(mode, drawing))).toBeGreaterThan(30);
});

test("pySSTV's 8-bit WAV, whose bytes are wrongly signed, is received as raw PCM", async () => {
  const samples = readFileSync(corpus('sstv/peer/pysstv-robot8bw-8bit-signed.wav')).subarray(44);
  expect(await receiveFile(samples, { inRate: 11025, inBits: '8s' })).toMatchObject({
    mode: 'robot8bw',
    complete: true,
  });
});

/** The correlation of two pictures' brightness on a grid coarse enough for noise to average out. */
async function likeness(...files) {
  const [a, b] = await Promise.all(
    files.map(async (file) => {
      const values = [
        ...(await sharp(file).removeAlpha().resize(32, 24, { fit: 'fill' }).greyscale().raw().toBuffer()),
      ];
      const mean = values.reduce((sum, value) => sum + value) / values.length;
      return values.map((value) => value - mean);
    }),
  );
  return a.reduce((sum, value, at) => sum + value * b[at], 0) / Math.hypot(...a) / Math.hypot(...b);
}

/** The mean difference between a pixel and the one below it. Noise and ragged lines both raise it. */
async function roughness(file) {
  const { data, width } = await pixelsOf(file);
  return data.subarray(width * 3).reduce((sum, value, at) => sum + Math.abs(value - data[at]), 0) / data.length;
}

test.each([
  ['iss-2020-pd120-clean', 'pd120', -60, null],
  ['iss-2024-pd120-noisy', 'pd120', 190, null],
  ['hf-martin2', 'martin2', 10, null],
  ['hf-pd50-weak', 'pd50', 15, 'PD0MJC'],
])('%s shows what another receiver saw, and more smoothly', async (file, mode, ppm, fskId) => {
  const picture = await receiveFile(readFileSync(corpus(`sstv/offair/${file}.flac`)));
  const theirs = corpus(
    'sstv/offair',
    readdirSync(corpus('sstv/offair')).find((name) => name.startsWith(file) && name.endsWith('.png')),
  );
  expect(picture).toMatchObject({ mode, complete: true, ppm: expect.closeTo(ppm, -1), fskId });
  expect(await likeness(picture.png, theirs)).toBeGreaterThan(0.8);
  expect(await roughness(picture.png)).toBeLessThan(await roughness(theirs));
});

test.each([
  ['iss-2024-pd120-noisy', 'pd120'],
  ['hf-martin2', 'martin2'],
  ['hf-pd50-weak', 'pd50'],
])('%s is found from its sync spacing, joined late in a voice message', async (file, mode) => {
  const message = ffmpeg(
    '-ss',
    '20',
    '-t',
    '30',
    '-i',
    corpus(`sstv/offair/${file}.flac`),
    '-c:a',
    'libopus',
    '-b:a',
    '24k',
    '-f',
    'ogg',
  );
  const picture = await receiveFile(message);
  expect(picture).toMatchObject({ mode, complete: false });
  expect(picture.endMs - picture.startMs).toBeGreaterThan(26_000);
});

test('speech gives no picture', async () => {
  const file = join(folder, 'speech.wav');
  run('espeak-ng', [
    '-w',
    file,
    'This is a slow scan television net. Stations with a picture, please call now. '.repeat(12),
  ]);
  expect(problemOf(await service.post('/sstv/decode', readFileSync(file)), 422).code).toBe('no-picture');
});

test('multimon-ng reads our Morse', async () => {
  const text = 'THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG 0123456789 N0CALL/P, QRZ? = 73.';
  const steps = [{ op: 'cw', text: `VVV ${text} <SK>` }];
  const input = bodyOf(
    await service.post('/sequence', { steps }, { format: 'raw', rate: 22050, leadMs: 500, tailMs: 2000 }),
  );
  const heard = String(
    run('multimon-ng', ['-q', '-t', 'raw', '-a', 'MORSE_CW', '-d', '60', '-g', '60', '-'], { input }),
  );
  expect(heard).toContain(`${text} <SK>`);
});
