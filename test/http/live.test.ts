import { once } from 'node:events';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { modem, sstv } from '../../src/index.ts';
import { cardPng } from '../support/card.ts';
import { livePost, liveSocket } from '../support/live.ts';
import { bodyOf, problemOf, startService, useService } from '../support/service.ts';

const log = [];
const service = useService({ LOG_LEVEL: 'info' }, { write: (line) => log.push(JSON.parse(line)) });
const sound = await (
  await sstv(await cardPng(160, 120), { mode: 'robot8bw', format: 'raw', rate: 8000, tailMs: 8000 })
).bytes();
const PATH = '/sstv/receive?inRate=8000';
const until = (check) => vi.waitFor(check, 30_000);
const isIdle = () =>
  until(() => expect([service.receivers.count, service.admission.used]).toMatchObject([0, { streams: 0, bytes: 0 }]));

describe.each([
  ['a POST', livePost, 200],
  ['a WebSocket', liveSocket, 101],
])('over %s', (_, open, status) => {
  test('the picture of the decode route comes while the stream is open, and is logged', async () => {
    const [decoded] = JSON.parse(
      String(bodyOf(await service.post('/sstv/decode?inRate=8000&format=json', sound))),
    ).pictures;
    const live = open(`${service.url}${PATH}&rows`);
    for (const piece of [sound.subarray(0, 7), sound.subarray(7)]) await live.send(piece);
    expect(await live.next('picture')).toMatchObject({ ...decoded, time: expect.stringMatching(/^\d{4}-.*Z$/) });
    await live.finish();
    expect(live.names()).toEqual(['listening', 'start', 'picture', 'end']);
    expect(live.all('row').map(({ rgb }) => Buffer.from(rgb, 'base64').length)).toEqual(new Array(120).fill(480));
    await isIdle();
    expect(log.findLast(({ route }) => route === '/sstv/receive')).toMatchObject({ status });
  });

  test('messages come as they are heard', async () => {
    const live = open(`${service.url}/modem/receive?profile=audible`);
    await live.send(await (await modem('Hello', { envelope: true, rate: 16000, tailMs: 500 })).bytes());
    expect(await live.next('message')).toMatchObject({ data: btoa('Hello'), complete: true, profile: 'audible' });
    await live.finish();
  });

  test('a client that leaves gives everything back', async () => {
    const live = open(service.url + PATH);
    await live.send(sound.subarray(0, 80_000));
    await live.next('start');
    expect(service.admission.used.bytes).toBeGreaterThan(10e6);
    live.leave();
    await isIdle();
  });

  test('the death of the thread is a problem for its streams, and the next gets a new one', async () => {
    const live = open(service.url + PATH);
    await live.send(Buffer.alloc(100));
    await live.next('listening');
    await service.receivers.decoders.thread.terminate();
    expect(await live.next('problem')).toMatchObject({ status: 503, code: 'receiver-lost' });
    await live.closed;
    const next = open(service.url + PATH);
    await next.send(sound);
    await next.next('picture');
    await next.finish();
  });
});

test('a sender that is faster than the decoder is slowed, and holds no other up', async () => {
  const [flood, calm] = [
    liveSocket(`${service.url}/modem/receive?inRate=48000&inBits=8`),
    liveSocket(service.url + PATH),
  ];
  const megabyte = Buffer.alloc(2 ** 20, 128);
  for (let count = 0; count < 100; count++) void flood.send(megabyte);
  await flood.next('listening');
  await calm.send(sound);
  await calm.next('picture');
  expect(flood.socket.bufferedAmount).toBeGreaterThan(20e6);
  flood.leave();
  await calm.finish();
  await isIdle();
});

test('the metrics count streams and events', async () => {
  const metrics = String(bodyOf(await service.get('/metrics')));
  expect(metrics).toMatch(/^slowcast_receivers 0$/m);
  expect(metrics).toMatch(/^slowcast_live_events_total\{route="\/sstv\/receive",event="picture"\} [1-9]/m);
});

test('before its first event, a POST is refused like any other', async () => {
  expect(problemOf(await service.post(`${PATH}&mode=pd91`, sound), 400).detail).toContain('pd90');
  expect(problemOf(await service.post('/sstv/receive', sound), 415).detail).toContain('inRate');
  expect(problemOf(await service.post(PATH), 400).code).toBe('no-input');
  expect(problemOf(await service.post(PATH).attach('file', Buffer.from(sound), 'a.raw'), 415).detail).toContain('form');
  expect(problemOf(await service.get(PATH), 426).detail).toContain('WebSocket');
});

test('a WebSocket is closed for too large a message, and for text that is not "end"', async () => {
  const [large, chatty] = [liveSocket(service.url + PATH), liveSocket(service.url + PATH)];
  await Promise.all([
    large.send(Buffer.alloc(2 ** 20 + 1)),
    chatty.send(sound.subarray(0, 80_000)),
    chatty.send('stop'),
  ]);
  expect([await large.closed, await chatty.closed]).toEqual([1009, 1008]);
  expect(chatty.names()).toEqual(['listening', 'start', 'picture', 'problem']);
  await isIdle();
});

test('other offers of an upgrade are plain requests', async () => {
  const offering = (protocol) => ({ Connection: 'Upgrade', Upgrade: protocol });
  for (const protocol of ['h2c', 'websocket']) {
    bodyOf(await service.post('/modem', 'Hello').set(offering(protocol)));
    bodyOf(await service.get('/healthz').set(offering(protocol)));
  }
  expect(String(bodyOf(await service.post(PATH, Buffer.alloc(100)).set(offering('h2c'))))).toContain('"end"');
});

test('keys, origins and limits bind a WebSocket, and shutdown gives what is in hand', async () => {
  const guarded = await startService({
    SLOWCAST_API_KEYS: 'a?b>>>c',
    SLOWCAST_MAX_RECEIVERS: '2',
    SLOWCAST_RATE_LIMIT: '5',
    SLOWCAST_MAX_MEMORY_MB: '100',
    SLOWCAST_CORS_ORIGINS: 'https://friend.example',
  });
  onTestFinished(guarded.close);
  const url = guarded.url + PATH;
  const key = [`key.${Buffer.from('a?b>>>c').toString('base64url')}`, 'slowcast'];
  const refusal = async (live) => [(await live.next('problem')).code, await live.closed];

  expect(await refusal(liveSocket(url))).toEqual(['unauthorized', 1008]);
  for (const protocols of [key, []])
    await expect(liveSocket(url, protocols, { origin: 'https://stranger.example' }).opened).rejects.toThrow('403');
  expect(await refusal(liveSocket(`${url}&inChannels=8`, key, { origin: guarded.url }))).toEqual([
    'too-much-memory',
    1008,
  ]);

  const open = [
    liveSocket(url, key, { origin: 'https://friend.example' }),
    livePost(url, { Authorization: 'Bearer a?b>>>c' }),
  ];
  for (const live of open) await live.send(sound.subarray(0, 80_000)).then(() => live.next('start'));
  expect(open[0].socket.protocol).toBe('slowcast');
  expect(await refusal(liveSocket(url, key))).toEqual(['too-many-receivers', 1008]);
  expect(await refusal(liveSocket(url, key))).toEqual(['rate-limit', 1008]);

  const exited = once(guarded.receivers.decoders.thread, 'exit');
  await guarded.stop();
  for (const live of open) expect(await live.closed.then(live.names)).toEqual(['listening', 'start', 'picture', 'end']);
  await exited;
});
