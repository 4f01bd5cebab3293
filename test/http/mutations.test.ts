// Every route is sent spoiled copies of small good inputs, by clients that may hang up at any moment.
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import sharp from 'sharp';
import { expect, test, vi } from 'vitest';
import { LIVE_OPERATIONS, OPERATIONS } from '../../src/operations/operations.ts';
import { fixture } from '../support/audio-files.ts';
import { cardPng } from '../support/card.ts';
import { liveSocket } from '../support/live.ts';
import { bodyOf, useService } from '../support/service.ts';
import { seededRandom } from '../support/signal.ts';

const errors = [];
const service = useService(
  { SLOWCAST_MAX_SECONDS: '30', SLOWCAST_MAX_PIXELS: '4000000' },
  { write: (line) => errors.push(line) },
);
const ROUNDS = Number(process.env.MUTATION_ROUNDS ?? 6);
const random = seededRandom(Number(process.env.MUTATION_SEED ?? 1));
const below = (count) => Math.floor(random() * count);

const form = (parts) =>
  Buffer.concat([
    ...Object.entries(parts).flatMap(([name, value]) => [
      Buffer.from(`--b0\r\nContent-Disposition: form-data; name="${name}"; filename="${name}"\r\n\r\n`),
      Buffer.from(value),
      Buffer.from('\r\n'),
    ]),
    Buffer.from('--b0--\r\n'),
  ]);

async function goodRequests() {
  const made = async (path, body, query?) => bodyOf(await service.post(path, body, query));
  const png = await cardPng(40, 30);
  const src = `data:image/png;base64,${png.toString('base64')}`;
  const scene = JSON.stringify({
    steps: [
      { op: 'text', text: 'Nine', size: 20, outline: 'red' },
      { op: 'image', src, width: 24, height: 24 },
      { op: 'scroll', direction: 'up', distance: 12 },
    ],
  });
  const steps = [
    { op: 'tone', ms: 50 },
    { op: 'cw', text: 'E' },
    { op: 'modem', text: 'hi' },
    { op: 'clip', src: 'clip' },
  ];
  const message = await made('/modem', 'hello', { envelope: true, rate: 16000 });
  const pictures = [
    png,
    ...(await Promise.all(
      ['jpeg', 'webp', 'gif', 'tiff', 'avif'].map((format) => sharp(png).toFormat(format).toBuffer()),
    )),
    '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="30"><circle cx="9" cy="9" r="8" fill="red"/></svg>',
  ];
  const sounds = [message, ...['tones.flac', 'opus.webm'].map(fixture)];
  for (const format of ['mp3', 'opus', 'au']) sounds.push(await made('/audio', message, { format }));
  const transmission = await made('/sstv', png, { mode: 'robot8bw', rate: 8000, bits: 8 });
  return [
    ...pictures.map((picture) => ['/sstv/preview?mode=robot8bw', picture]),
    ['/sstv?mode=robot8bw&rate=8000', form({ picture: png, caption: 'CQ', fskId: 'N0CALL' })],
    ['/sstv/decode', transmission],
    ['/sstv/receive?rows=true', transmission],
    ['/sequence', form({ sequence: JSON.stringify({ steps }), clip: message })],
    ['/cdg', scene],
    ['/cdg/preview', scene],
    ['/cdg/preview?format=gif&to=1', await made('/cdg', scene)],
    ['/cdg/karaoke', readFileSync('examples/karaoke/daisy-bell.lrc').subarray(0, 300)],
    ['/cdg/karaoke', '1\n00:00:01,000 --> 00:00:03,500\n<b>Row</b> your boat\n'],
    ['/modem?format=flac', form({ text: 'hello', profile: 'ultrasonic', envelope: 'true' })],
    ['/modem/decode?profile=audible', message],
    ...sounds.map((sound) => ['/audio?rate=8000', sound]),
    ...sounds.map((sound) => ['/modem/receive?profile=audible', sound]),
  ].map(([path, body]) => ({ path, body: Buffer.from(body) }));
}

/** Headers decide the most, so they are hit the most. */
const placeIn = ({ length }) => Math.floor(length * random() ** 3);
const SPOILERS = [
  (body) => body.subarray(0, below(body.length)),
  (body, at = placeIn(body)) => body.fill(below(256), at, at + 1),
  (body, at = placeIn(body)) =>
    body.fill([0, 0x7f, 0xff, 0x39][below(4)], at, Math.min(body.length, at + 1 + below(4))),
  (body, at = placeIn(body)) => Buffer.concat([body.subarray(0, at), body.subarray(at + 1 + below(20))]),
  (body, at = placeIn(body)) => Buffer.concat([body.subarray(0, at + below(200)), body.subarray(at)]),
];

/** Gives the status, or nothing if it hung up. */
async function send({ path, body, isForm, hangsUp }) {
  const type = isForm ? 'multipart/form-data; boundary=b0' : 'application/octet-stream';
  const head = `POST ${path} HTTP/1.1\r\nHost: x\r\nConnection: close\r\nContent-Type: ${type}\r\nContent-Length: ${body.length}\r\n\r\n`;
  const whole = Buffer.concat([Buffer.from(head), body]);
  const socket = connect(Number(new URL(service.url).port), '127.0.0.1').on('error', () => {});
  if (hangsUp) {
    socket.write(whole.subarray(0, Math.ceil(hangsUp.share * whole.length)));
    await delay(hangsUp.afterMs);
    socket[hangsUp.ending]();
    socket.resume();
    return undefined;
  }
  socket.write(whole);
  const answer = Buffer.concat(await socket.toArray()).toString('latin1');
  const status = Number(answer.slice(9, 12));
  if (status !== 200) return status;
  expect(answer.endsWith('\r\n0\r\n\r\n'), `${path} was cut`).toBe(true);
  return Number(/"event":"problem","status":(\d+)/.exec(answer)?.[1] ?? status);
}

/** The same over a WebSocket, where a refusal is the last event. */
async function sendLive({ path, body, hangsUp }) {
  const live = liveSocket(service.url + path);
  await live.send(body.subarray(0, Math.ceil((hangsUp ? hangsUp.share : 1) * body.length)));
  if (hangsUp) return delay(hangsUp.afterMs).then(live.leave);
  await live.finish();
  const { event, status } = live.events.at(-1);
  expect(['end', 'problem'], `${path} was cut`).toContain(event);
  return status ?? 200;
}

test('spoiled input and hang-ups give no 500 and no hang, and leave nothing held', async () => {
  const good = await goodRequests();
  const livePaths = LIVE_OPERATIONS.map(({ path }) => path);
  const posts = [...OPERATIONS.filter(({ input }) => input).map(({ path }) => path), ...livePaths];
  expect(new Set(good.map(({ path }) => path.split('?')[0]))).toEqual(new Set(posts));

  const trials = Array.from({ length: ROUNDS }, () => good)
    .flat()
    .map(({ path, body }) => ({
      path,
      sender: livePaths.includes(path.split('?')[0]) && random() < 0.5 ? sendLive : send,
      isForm: body.toString('latin1', 0, 4) === '--b0',
      body: SPOILERS[below(SPOILERS.length)](Buffer.from(body)),
      hangsUp: random() < 0.25 && {
        share: Math.min(1, 3 * random()),
        afterMs: 30 * random() ** 2,
        ending: ['destroy', 'end', 'resetAndDestroy'][below(3)],
      },
    }));
  const statuses = new Set();
  const client = async () => {
    for (let trial = trials.pop(); trial; trial = trials.pop()) {
      const status = await trial.sender(trial);
      expect([undefined, 200, 400, 413, 415, 422], `${trial.path} ${errors}`).toContain(status);
      statuses.add(status);
    }
  };
  await Promise.all([1, 2, 3].map(client));
  expect([...statuses]).toEqual(expect.arrayContaining([undefined, 200, 400, 415, 422]));

  await vi.waitFor(async () => {
    const metrics = String(bodyOf(await service.get('/metrics')));
    const gauges = metrics.match(
      /^slowcast_(streams|receivers|jobs|held_bytes|queue|workers_busy|task_retries_total) .*/gm,
    );
    expect(gauges.map((line) => line.split(' ')[1])).toEqual(Array(7).fill('0'));
  }, 30_000);
  expect(errors).toEqual([]);
}, 600_000);
