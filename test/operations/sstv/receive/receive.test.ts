import { expect, test } from 'vitest';
import { inlineContext } from '../../../../src/core/context.ts';
import { Problem } from '../../../../src/core/problem.ts';
import { audio, sstv, sstvDecode } from '../../../../src/index.ts';
import { sstvReceive } from '../../../../src/operations/sstv/receive/receive.ts';
import { cardPng, pngOf } from '../../../support/card.ts';
import { heardLive, liveInline } from '../../../support/live.ts';
import { join, paint, silence, wavOf, withNoise } from '../../../support/radio.ts';

async function samplesOf(picture, mode = 'robot8bw') {
  const bytes = await (await sstv(picture, { mode, format: 'raw', rate: 8000, bits: '32f', level: -12 })).bytes();
  return new Float32Array(Uint8Array.from(bytes).buffer);
}
const card = await cardPng(160, 120);
const one = await samplesOf(card);
const dark = await samplesOf(
  await pngOf(
    paint({ width: 160, height: 120 }, () => [10, 10, 10]),
    160,
    120,
  ),
);
const other = await samplesOf(card, 'robot12');
const padded = (samples, seconds = 20) => join(samples, silence(seconds)).subarray(0, seconds * 8000);

const CASES = {
  'the right channel alone': [[silence(1), one], 1],
  'the same on both': [[one, one], 1],
  'opposite phases': [[one, one.map((sample) => -sample)], 1],
  'a noisy copy first': [[withNoise(one, 8), one], 1],
  'a copy that loses its end': [[one.subarray(0, 50_000), one], 1],
  'two modes at once': [[one, other], 2],
  'two pictures in one mode at once': [[one, dark], 1],
  'one after the other': [[join(silence(10), one), one], 2],
};

test.each(Object.entries(CASES))('%s gives what the decode route gives', async (_, [channels, starts]) => {
  const wav = wavOf(channels.map((samples) => padded(samples)));
  const { pictures } = JSON.parse(String(await (await sstvDecode(wav, { format: 'json' })).bytes()));
  const live = await heardLive(sstvReceive, wav, { rows: true });
  const heard = live
    .all('picture')
    .map((picture) => ({ ...picture, png: Buffer.from(picture.png).toString('base64') }));
  expect(heard.sort((a, b) => a.startMs - b.startMs || a.channel - b.channel)).toMatchObject(pictures);
  expect(live.all('start')).toHaveLength(starts);
  expect(live.all('row').length).toBeLessThanOrEqual(120 * starts);
});

test('a whole picture does not wait for the end of a fade on another channel', async () => {
  const live = liveInline(sstvReceive);
  live.send(wavOf([one.subarray(0, 50_000), one].map((samples) => padded(samples, 18))));
  expect(await live.next('picture')).toMatchObject({ channel: 1, complete: true });
  await live.finish();
  expect(live.all('picture')).toHaveLength(1);
});

test('a picture in hand is given before the format changes, and time goes on', async () => {
  const mp3 = async (rate) => (await audio(wavOf([one]), { format: 'mp3', rate })).bytes();
  const live = await heardLive(sstvReceive, Buffer.concat([await mp3(16000), await mp3(22050)]));
  expect(live.names()).toEqual(['listening', 'start', 'picture', 'listening', 'start', 'picture']);
  expect(Math.abs(live.all('picture')[1].startMs - one.length / 8)).toBeLessThan(150);
});

test('memory is asked for before a receiver is made, for the channels that are heard', async () => {
  const hold = (bytes) => {
    if (bytes > 100e6) throw new Problem(413, 'too-much-memory', '');
    return () => {};
  };
  const tried = async (options) => {
    const live = liveInline(sstvReceive, { inRate: 8000, inChannels: 200, ...options }, { ...inlineContext(), hold });
    live.send(Buffer.alloc(4000));
    return [await live.finish().catch(({ status }) => status), live.names()];
  };
  expect(await tried({})).toEqual([413, []]);
  expect(await tried({ channel: 150 })).toEqual([undefined, ['listening']]);
});

test.each([
  [{ inRate: 4000 }, 'rate-too-low'],
  [{ inRate: 8000, channel: 'right' }, 'bad-option'],
  [{ inBits: '8' }, 'bad-option'],
])('%o is refused', (options, code) =>
  expect(heardLive(sstvReceive, Buffer.alloc(100), options)).rejects.toMatchObject({ code }),
);
