import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { modem, sstv } from '../../../src/index.ts';
import { modemReceive } from '../../../src/operations/modem/receive/receive.ts';
import { sstvReceive } from '../../../src/operations/sstv/receive/receive.ts';
import { cardPng } from '../../support/card.ts';
import { heardLive, liveInline } from '../../support/live.ts';

const RAW = { format: 'raw', rate: 8000 };
const card = await cardPng(160, 120);
const sound = await (await sstv(card, { ...RAW, mode: 'robot8bw' })).bytes();
const unbroken = (await heardLive(sstvReceive, sound, { inRate: 8000 })).all('picture')[0];
await modemReceive.load();

beforeEach(() => vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] }));
afterEach(() => vi.useRealTimers());

/** Lets the wall clock run, a little at a time so that the receiver keeps up. */
async function wait(ms) {
  for (let left = ms; left > 0; left -= 100) await vi.advanceTimersByTimeAsync(100);
}

test('a pause adds no silence, and a picture whose last line is in is given after 3 s', async () => {
  const live = liveInline(sstvReceive, { inRate: 8000 });
  live.send(sound.subarray(0, 80_001));
  await wait(20_000);
  live.send(sound.subarray(80_001));
  await wait(2800);
  expect(live.names()).toEqual(['listening', 'start']);
  await wait(500);
  const { complete, startMs, endMs } = await live.next('picture');
  expect([complete, startMs, endMs]).toEqual([true, unbroken.startMs, unbroken.endMs]);
  await live.finish();
  expect(live.names()).toEqual(['listening', 'start', 'picture']);
});

test('an unfinished picture is given after 30 s, and the next is heard in its own time', async () => {
  const live = liveInline(sstvReceive, { inRate: 8000 });
  live.send(sound.subarray(0, 80_000));
  await wait(29_000);
  expect(live.all('picture')).toEqual([]);
  await wait(1500);
  expect(await live.next('picture')).toMatchObject({ complete: false, lines: 61 });
  live.send(sound);
  await live.finish();
  expect(await live.next('picture')).toMatchObject({ complete: true, startMs: 5000 + unbroken.startMs });
});

test('the level tells sound from silence, and both from nothing', async () => {
  const live = liveInline(sstvReceive, { inRate: 8000 });
  for (const bytes of [sound.subarray(0, 8000), Buffer.alloc(8000), Buffer.alloc(0)]) {
    live.send(bytes);
    await wait(5000);
  }
  await live.finish();
  // A sine whose peak is at -3 dBFS.
  expect(live.all('level').map(({ dbfs }) => dbfs)).toEqual([expect.closeTo(-6, 0), -120, null]);
});

test('raw PCM is announced before any of it comes', async () => {
  const live = liveInline(sstvReceive, { inRate: 11025, inChannels: 2 });
  await wait(1000);
  expect(live.events).toEqual([{ event: 'listening', rate: 11025, channels: 2 }]);
  await live.finish();
});

test('a frame survives a pause, one that ends with the sound is given, and half a message is given up', async () => {
  const options = { format: 'raw', rate: 16000, tailMs: 0 };
  const [plain, long] = await Promise.all(
    [modem('plain', options), modem('long '.repeat(40), { ...options, envelope: true })].map(async (media) =>
      (await media).bytes(),
    ),
  );
  const live = liveInline(modemReceive, { inRate: 16000, profile: 'audible' });
  live.send(plain.subarray(0, plain.length - 2001));
  await wait(10_000);
  live.send(plain.subarray(plain.length - 2001));
  await wait(3500);
  expect(live.all('message')).toMatchObject([{ data: Uint8Array.from(Buffer.from('plain')), complete: null }]);
  live.send(long.subarray(0, long.length >> 1));
  await wait(29_000);
  expect(live.all('message')).toHaveLength(1);
  await wait(1500);
  expect(live.all('message')[1]).toMatchObject({ data: null, complete: false, loss: { code: 'lost-frame' } });
  await live.finish();
});
