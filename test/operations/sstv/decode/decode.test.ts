import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { WIDE } from '../../../../src/sstv/mode.ts';
import { fskIdTones, headerTones, vis8, vis16 } from '../../../../src/sstv/signalling.ts';
import { pixelsOf, pngOf } from '../../../support/card.ts';
import { cardIn, join, openingOf, RATE, silence, transmit, wavOf, withNoise } from '../../../support/radio.ts';
import { bodyOf, problemOf, useService } from '../../../support/service.ts';
import { psnrDb, seededNoise } from '../../../support/signal.ts';
import { referenceTones } from '../../../support/sstv-signal.ts';

const service = useService();
const decode = (file, options?) => service.post('/sstv/decode', file, options);
const picturesIn = async (file, options?) =>
  JSON.parse(String(bodyOf(await decode(file, { ...options, format: 'json' })))).pictures;

let card: Awaited<ReturnType<typeof cardIn>>;
let signal: Float32Array;

beforeAll(async () => {
  card = await cardIn('robot8bw');
  signal = transmit(card.tones);
});

test('a recording gives a PNG, and the same one each time', async () => {
  const response = await decode(wavOf([signal]), { strict: true });
  expect(response.headers).toMatchObject({ 'content-type': 'image/png', 'x-sstv-mode': 'robot8bw', 'x-pictures': '1' });
  expect(psnrDb((await pixelsOf(bodyOf(response))).data, card.rgb)).toBeGreaterThan(32);
  expect(bodyOf(await decode(wavOf([signal]))).equals(response.body)).toBe(true);
});

test('JSON tells what was measured', async () => {
  const sent = transmit([...card.tones, ...fskIdTones('N0CALL', WIDE)], { ppm: 400, offsetHz: -70 });
  const [picture] = await picturesIn(wavOf([withNoise(join(silence(1), sent), 20)]));
  expect(picture).toMatchObject({
    mode: 'robot8bw',
    variant: null,
    complete: true,
    lines: 120,
    fskId: 'N0CALL',
    channel: 0,
  });
  expect(picture).toMatchObject({
    startMs: expect.closeTo(1000, -1),
    ppm: expect.closeTo(400, -1),
    offsetHz: expect.closeTo(-70, -1),
    snrDb: expect.closeTo(20, -0.5),
  });
  expect(await pixelsOf(Buffer.from(picture.png, 'base64'))).toMatchObject({ width: 160, height: 120 });
});

test('index picks a picture, and an incomplete one is warned of', async () => {
  const file = wavOf([join(signal, transmit((await openingOf('martin4', 10)).tones))]);
  const second = await decode(file, { index: 1, aspect: 'display' });
  expect(second.headers).toMatchObject({
    'x-sstv-mode': 'martin4',
    'x-pictures': '2',
    'x-warning': expect.stringMatching(/^incomplete-picture.*10 of the 128/),
  });
  expect(await pixelsOf(bodyOf(second))).toMatchObject({ width: 320, height: 256 });
  expect(await picturesIn(file, { index: 1 })).toHaveLength(1);
  expect(problemOf(await decode(file, { index: 2 }), 422)).toMatchObject({
    code: 'no-such-picture',
    detail: expect.stringContaining('2 pictures'),
  });
  expect(problemOf(await decode(file, { index: 1, strict: true }), 422).code).toBe('strict');
});

test('the signal is found in either channel, once, and from the better one', async () => {
  const noise = withNoise(silence(signal.length / RATE), -10);
  const channelsIn = async (channels, options?) =>
    (await picturesIn(wavOf(channels), options)).map(({ channel }) => channel);
  expect(await channelsIn([noise, signal])).toEqual([1]);
  expect(await channelsIn([signal, signal])).toEqual([0]);
  expect(await channelsIn([signal, signal.map((sample) => -sample)])).toEqual([0]);
  expect(await channelsIn([withNoise(signal, 5), withNoise(signal, 25)])).toEqual([1]);
  expect(await channelsIn([withNoise(signal, 5), signal], { channel: 'left' })).toEqual([0]);
  expect(problemOf(await decode(wavOf([noise, signal]), { channel: 0 }), 422).code).toBe('no-picture');
});

test('two channels with different pictures at one time give both, and two noisy copies give one', async () => {
  const mirrored = transmit(referenceTones(card.mode, card.rgb.toReversed()));
  expect(await picturesIn(wavOf([signal, mirrored]))).toMatchObject([{ channel: 0 }, { channel: 1 }]);
  const { tones } = await cardIn('robot12');
  const copies = [1, 2].map((seed) => withNoise(transmit(tones), 11, { seed }));
  expect(await picturesIn(wavOf(copies))).toHaveLength(1);
});

test.each([
  { rate: 11025, bits: 8 },
  { rate: 44100, side: 'right' },
  { rate: 96000, format: 'flac' },
])('what /sstv sends as %j is received', async (options) => {
  const sent = await service.post('/sstv', await pngOf(card.rgb, 160, 120), { mode: 'robot8bw', ...options });
  expect(psnrDb((await pixelsOf(bodyOf(await decode(bodyOf(sent))))).data, card.rgb)).toBeGreaterThan(30);
});

test('a WAV with other chunks before its samples, and raw PCM, are read', async () => {
  const file = wavOf([signal]);
  const dataAt = file.indexOf('data');
  const listed = Buffer.concat([file.subarray(0, dataAt), Buffer.from('LIST\x04\0\0\0INFO'), file.subarray(dataAt)]);
  listed.writeUInt32LE(listed.length - 8, 4);
  expect(await picturesIn(listed)).toHaveLength(1);
  expect(await picturesIn(file.subarray(dataAt + 8), { inRate: RATE, inBits: '32f' })).toHaveLength(1);
});

test('an unknown VIS code is reported by number, and its lines are read if they are those of a known mode', async () => {
  const unknown = transmit([...headerTones(vis8(77)), ...card.tones.slice(headerTones(card.mode.vis).length)]);
  expect(problemOf(await decode(wavOf([transmit(headerTones(vis8(77)))])), 422)).toMatchObject({
    code: 'unknown-vis',
    detail: expect.stringContaining('77 (0x4D)'),
  });
  expect(problemOf(await decode(wavOf([transmit(headerTones(vis16(0x31)))])), 422).detail).toContain('0x3123');
  expect(await picturesIn(wavOf([unknown]), { mode: 'robot8bw' })).toMatchObject([{ complete: true }]);
  expect((await decode(wavOf([join(unknown, signal)]))).headers).toMatchObject({
    'x-pictures': '2',
    'x-warning': expect.stringMatching(/^unknown-vis.*77/),
  });
});

test('what holds no picture is refused with its cause', async () => {
  expect(problemOf(await decode(wavOf([silence(5)])), 422).code).toBe('no-picture');
  expect(problemOf(await decode(wavOf([signal]), { mode: 'pd90' }), 422).detail).toContain('pd90');
  expect(problemOf(await decode(wavOf([signal], 4000)), 422).code).toBe('rate-too-low');
  problemOf(await decode(await pngOf(card.rgb, 160, 120)), 415);
});

test('a recording that is cut or damaged gives a picture or a refusal', async () => {
  const file = wavOf([signal.subarray(0, 3 * RATE)]);
  const change = fc.tuple(fc.oneof(fc.nat(60), fc.nat(file.length - 1)), fc.nat(255));
  await fc.assert(
    fc.asyncProperty(fc.nat(file.length), fc.array(change, { maxLength: 4 }), async (cut, changes) => {
      const damaged = Buffer.from(file);
      for (const [at, byte] of changes) damaged[at] = byte;
      expect((await decode(damaged.subarray(0, file.length - cut))).status).toBeLessThan(500);
    }),
    { seed: 6, numRuns: 25 },
  );
});

test.each(['martin1', 'mc180n'])('a grainy picture in %s loses little in a voice message', async (mode) => {
  const grain = seededNoise(1);
  const levels = Array.from({ length: 320 * 256 }, (_, at) => 60 + (at % 320) / 3 + 3 * grain());
  const rgb = Uint8Array.from({ length: levels.length * 3 }, (_, at) => levels[Math.floor(at / 3)]);
  const picture = await pngOf(rgb, 320, 256);
  const receivedDb = async (format) => {
    const sound = bodyOf(await service.post('/sstv', picture, { mode, format }));
    return psnrDb((await pixelsOf(bodyOf(await decode(sound)))).data, rgb);
  };
  const [wavDb, opusDb] = [await receivedDb('wav'), await receivedDb('opus')];
  expect(opusDb).toBeGreaterThan(wavDb - 1);
});
