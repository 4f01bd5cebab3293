import { setTimeout as delay } from 'node:timers/promises';
import { sstv } from '../src/index.ts';
import { cardPng } from '../test/support/card.ts';
import { liveSocket } from '../test/support/live.ts';
import { spawnService } from '../test/support/processes.ts';
import { seededNoise } from '../test/support/signal.ts';
import { metric, residentMegabytes, timedPost } from './client.ts';
import { median, printTable } from './measure.ts';

const RATE = 48000;
const STREAMS = 32;
/** About what a browser or a sound card gives at once. */
const PIECE_MS = 40;
const PIECE_BYTES = (2 * RATE * PIECE_MS) / 1000;
const MINUTE_BYTES = 2 * RATE * 60;
/** Every stream has then had a picture, and the code is compiled. */
const WARM_UP_MS = 70_000;
const MEASURED_MS = 60_000;
const HOURS = 10;

const picture = await cardPng(320, 256);

/** A minute of a channel: Robot 36 at 15 dB over the noise, then noise alone. */
async function minuteOnAir(): Promise<Buffer> {
  const sent = await (await sstv(picture, { mode: 'robot36', format: 'raw', level: -12, fskId: 'N0CALL' })).bytes();
  const signal = new Int16Array(Uint8Array.from(sent).buffer);
  const noise = seededNoise(1);
  return Buffer.from(
    Int16Array.from({ length: MINUTE_BYTES / 2 }, (_, at) => (signal[at] ?? 0) + 3200 * noise()).buffer,
  );
}

async function shortRequestMs(url: string): Promise<number> {
  const times = [];
  for (let round = 0; round < 41; round++) {
    const { status, totalMs } = await timedPost(`${url}/sstv?mode=robot36`, picture);
    if (status !== 200) throw new Error(`/sstv answered ${status}`);
    times.push(totalMs);
    // Spreads the requests over the streams' cycle of work.
    await delay(37);
  }
  return median(times);
}

async function manyStreams(url: string, minute: Buffer): Promise<string[][]> {
  await shortRequestMs(url);
  const idleMs = await shortRequestMs(url);
  const pieces = MINUTE_BYTES / PIECE_BYTES;
  const begunMs = performance.now();
  let sending = true;
  const streams = Array.from({ length: STREAMS }, () => liveSocket(`${url}/sstv/receive?inRate=${RATE}`));
  const senders = streams.map(async (stream, index) => {
    const first = Math.floor((index * pieces) / STREAMS);
    for (let count = 0; sending; count++) {
      await delay(Math.max(0, begunMs + (count + index / STREAMS) * PIECE_MS - performance.now()));
      const at = ((first + count) % pieces) * PIECE_BYTES;
      await stream.send(minute.subarray(at, at + PIECE_BYTES));
    }
    await stream.finish();
  });
  const pictures = (): number => streams.flatMap(({ all }) => all('picture')).length;
  await delay(WARM_UP_MS);
  const before = {
    cpuSeconds: await metric(url, 'process_cpu_seconds_total'),
    ms: performance.now(),
    pictures: pictures(),
  };
  await delay(MEASURED_MS);
  const cores =
    (1000 * ((await metric(url, 'process_cpu_seconds_total')) - before.cpuSeconds)) / (performance.now() - before.ms);
  const received = pictures() - before.pictures;
  const [crowdedMs, resident] = [await shortRequestMs(url), await residentMegabytes(url)];
  sending = false;
  await Promise.all(senders);
  return [
    [`${STREAMS} live streams at 48 kHz, giving ${received} pictures in a minute`, `${cores.toFixed(2)} of a core`],
    [
      'A short /sstv beside them',
      `${crowdedMs.toFixed(1)} ms against ${idleMs.toFixed(1)} ms: ${(crowdedMs / idleMs).toFixed(1)} times`,
    ],
    ['Resident memory then', `${Math.round(resident)} MB`],
  ];
}

async function manyHours(url: string, minute: Buffer): Promise<string[][]> {
  const stream = liveSocket(`${url}/sstv/receive?inRate=${RATE}`);
  const peaks: number[] = [];
  let pictures = 0;
  for (let count = 0; count < 60 * HOURS; count++) {
    for (let at = 0; at < minute.length; at += 2 ** 19) await stream.send(minute.subarray(at, at + 2 ** 19));
    const hour = Math.floor(count / 60);
    peaks[hour] = Math.max(await residentMegabytes(url), peaks[hour] ?? 0);
    pictures += stream.events.splice(0).filter(({ event }) => event === 'picture').length;
  }
  await stream.finish();
  pictures += stream.all('picture').length;
  return [
    [
      `Peak resident memory in each of ${HOURS} hours of one stream, giving ${pictures} pictures`,
      `${peaks.map(Math.round).join(', ')} MB`,
    ],
  ];
}

const minute = await minuteOnAir();
const rows = [];
for (const measure of [manyStreams, manyHours]) {
  const service = await spawnService();
  rows.push(...(await measure(service.url, minute)));
  await service.stop();
}
printTable('Receiving live', ['What', 'Measured'], rows);
console.log(
  `\nEach stream is a WebSocket that carries Robot 36 in noise once a minute, in pieces of ${PIECE_MS} ms. The hours are sent as fast as they are taken. Processor time and memory are the service process's.`,
);
