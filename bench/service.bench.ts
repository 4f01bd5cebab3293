import { createHash } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import sharp from 'sharp';
import { cardPng } from '../test/support/card.ts';
import { spawnService } from '../test/support/processes.ts';
import { listen } from '../test/support/raw-client.ts';
import { seededRandom } from '../test/support/signal.ts';
import { metric, residentMegabytes, timedPost } from './client.ts';
import { median, printTable } from './measure.ts';

const PLAYBACK_BYTES_A_SECOND = 96_000;

const picture = await cardPng(320, 256);
const titleCard = JSON.stringify({
  background: 'navy',
  steps: [{ op: 'text', text: 'Tonight at nine', size: 24, y: 70, align: 'center', outline: 'black' }],
});
const SHORT = { '/sstv': ['/sstv?mode=robot36', picture], '/cdg': ['/cdg', titleCard] } as const;

async function typicalMs(url: string, [path, body]: readonly [string, Uint8Array | string]): Promise<number> {
  const times = [];
  for (let round = 0; round < 41; round++) {
    const { status, totalMs } = await timedPost(url + path, body);
    if (status !== 200) throw new Error(`${path} answered ${status}`);
    times.push(totalMs);
  }
  return median(times);
}

/** Long enough for both workers to have compiled their code. */
const idleMs = (url: string, request: readonly [string, Uint8Array | string]): Promise<number> =>
  typicalMs(url, request).then(() => typicalMs(url, request));

const times = (ms: number, idle: number): string =>
  `${ms.toFixed(1)} ms against ${idle.toFixed(1)} ms: ${(ms / idle).toFixed(1)} times`;

async function besideListeners(url: string): Promise<string[][]> {
  const idle = await idleMs(url, SHORT['/sstv']);
  const listeners = await Promise.all(Array.from({ length: 200 }, () => listen(`${url}/sstv?mode=pd290`, picture)));
  const playing = setInterval(() => {
    for (const listener of listeners) listener.read(PLAYBACK_BYTES_A_SECOND / 4);
  }, 250);
  await delay(15_000);
  const crowded = await typicalMs(url, SHORT['/sstv']);
  const [resident, open] = [await residentMegabytes(url), await metric(url, 'slowcast_streams')];
  clearInterval(playing);
  for (const listener of listeners) listener.destroy();
  return [
    [`A short /sstv beside ${open} listeners`, times(crowded, idle)],
    ['Resident memory then', `${Math.round(resident)} MB`],
  ];
}

async function besideOpus(url: string): Promise<string[][]> {
  const rows = [];
  for (const [name, request] of Object.entries(SHORT)) {
    const idle = await idleMs(url, request);
    const leave = new AbortController();
    const jobs = [1, 2, 3, 4].map(() =>
      fetch(`${url}/sstv?mode=pasokon7&format=opus`, { method: 'POST', body: picture, signal: leave.signal }),
    );
    await delay(500);
    const crowded = await typicalMs(url, request);
    rows.push([`A short ${name} beside ${await metric(url, 'slowcast_jobs')} long Opus jobs`, times(crowded, idle)]);
    leave.abort();
    await Promise.allSettled(jobs);
  }
  return rows;
}

/** The built service, killing one of its own workers on SIGUSR2. */
const MORTAL_SERVICE = `
  const { buildService } = await import('./dist/http/app.js');
  const { readSettings } = await import('./dist/http/settings.js');
  const { app, pool, stop } = await buildService(readSettings(process.env));
  let turn = 0;
  process.on('SIGUSR2', () => pool.threads[turn++ % pool.threads.length]?.terminate()).on('SIGTERM', stop);
  await app.listen({ host: '127.0.0.1', port: 0 });`;

async function soakRequests(url: string): Promise<[string, Uint8Array | string][]> {
  const made = async (path: string, body: Uint8Array | string): Promise<Buffer> =>
    Buffer.from(await (await fetch(url + path, { method: 'POST', body })).arrayBuffer());
  const recording = await made('/sstv?mode=robot8bw', picture);
  return [
    ['/sstv?mode=pd90', picture],
    ['/sstv?mode=robot36&caption=N0CALL', await sharp(picture).resize(4000, 3000).jpeg().toBuffer()],
    ['/sstv/preview?mode=pd120', await sharp(picture).resize(2000, 1500).png().toBuffer()],
    ['/sstv?mode=robot8bw&format=opus', picture],
    ['/sstv/decode', recording],
    ['/audio?rate=44100', recording],
    ['/sequence', JSON.stringify({ steps: [{ op: 'cw', text: 'CQ DE N0CALL' }] })],
    ['/cdg', titleCard],
    ['/cdg/preview', titleCard],
    ['/cdg/karaoke', '[00:05.00]Row, row, row your boat\n[00:08.00]Gently down the stream'],
    ['/modem', 'A message of a few words.'],
    ['/modem/decode?profile=audible', await made('/modem', 'A message of a few words.')],
    ['/sstv', picture.subarray(0, 999)],
  ];
}

async function soak(): Promise<string[][]> {
  const { url, child, stop } = await spawnService({
    command: [process.execPath, '--eval', `(async () => {${MORTAL_SERVICE}})()`],
  });
  const requests = await soakRequests(url);
  const outcome = async ([path, body]: (typeof requests)[number], hangsUp = false): Promise<string> => {
    const hash = createHash('sha1');
    const { status } = await timedPost(url + path, body, (chunk, hangUp) => (hangsUp ? hangUp() : hash.update(chunk)));
    return `${status} ${hash.digest('hex')}`;
  };
  const expected: string[] = [];
  for (const request of requests) expected.push(await outcome(request));

  const random = seededRandom(1);
  const counts = { begun: 0, right: 0, wrong: 0, hungUp: 0, killed: 0 };
  const peaks = [0, 0, 0, 0];
  const client = async (): Promise<void> => {
    while (counts.begun < 2000) {
      const [turn, index, hangsUp] = [counts.begun++, Math.floor(random() * requests.length), random() < 0.1];
      if (turn % 100 === 50 && child.kill('SIGUSR2')) counts.killed++;
      const result = await outcome(requests[index], hangsUp).catch(String);
      if (!hangsUp && result !== expected[index])
        console.error(`${requests[index][0]} gave ${result}, not ${expected[index]}`);
      counts[hangsUp ? 'hungUp' : result === expected[index] ? 'right' : 'wrong']++;
      const quarter = Math.floor(turn / 500);
      if (turn % 10 === 0) peaks[quarter] = Math.max(await residentMegabytes(url), peaks[quarter]);
    }
  };
  await Promise.all([1, 2, 3, 4].map(client));
  const failures = /status="500"\} (\d+)/.exec(await (await fetch(`${url}/metrics`)).text())?.[1] ?? 0;
  await stop();
  return [
    [
      `Soak: 2,000 requests, ${counts.hungUp} hang-ups, ${counts.killed} workers killed`,
      `${counts.right} bodies right, ${counts.wrong} wrong, ${failures} 500s`,
    ],
    ['Peak resident memory in each quarter of it', `${peaks.map(Math.round).join(', ')} MB`],
  ];
}

const service = await spawnService();
const rows = [...(await besideListeners(service.url)), ...(await besideOpus(service.url))];
await service.stop();
printTable('The service under load', ['What', 'Measured'], [...rows, ...(await soak())]);
console.log(
  '\nMedians of 41 requests on loopback. Listeners read PD290 at 96 kB/s. The soak has four clients, mixes every POST route, and compares each body with one from the idle service.',
);
