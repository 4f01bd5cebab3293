import { setTimeout as delay } from 'node:timers/promises';
import { spawnService } from '../test/support/processes.ts';
import { listen } from '../test/support/raw-client.ts';
import { metric, residentMegabytes, timedPost } from './client.ts';
import { LONG, ORDINARY, picture, type Request } from './loads.ts';
import { median, printTable } from './measure.ts';
import { soak } from './soak.ts';

const PLAYBACK_BYTES_A_SECOND = 96_000;

async function typicalMs(url: string, [path, body]: Request, rounds = 41): Promise<number> {
  const times = [];
  for (let round = 0; round < rounds; round++) {
    const { status, totalMs } = await timedPost(url + path, body);
    if (status !== 200) throw new Error(`${path} answered ${status}`);
    times.push(totalMs);
  }
  return median(times);
}

/** Long enough for both workers to have compiled their code. */
const idleMs = (url: string, request: Request): Promise<number> =>
  typicalMs(url, request, 21).then(() => typicalMs(url, request, 21));

const times = (ms: number, idle: number): string =>
  `${ms.toFixed(1)} ms against ${idle.toFixed(1)} ms: ${(ms / idle).toFixed(1)} times`;

async function besideListeners(url: string): Promise<string[][]> {
  const idle = await idleMs(url, ORDINARY['`/sstv`']);
  const listeners = await Promise.all(Array.from({ length: 200 }, () => listen(`${url}/sstv?mode=pd290`, picture)));
  const playing = setInterval(() => {
    for (const listener of listeners) listener.read(PLAYBACK_BYTES_A_SECOND / 4);
  }, 250);
  await delay(15_000);
  const crowded = await typicalMs(url, ORDINARY['`/sstv`']);
  const [resident, open] = [await residentMegabytes(url), await metric(url, 'slowcast_streams')];
  clearInterval(playing);
  for (const listener of listeners) listener.destroy();
  return [
    [`A short /sstv beside ${open} listeners`, times(crowded, idle)],
    ['Resident memory then', `${Math.round(resident)} MB`],
  ];
}

async function besideLongWork(url: string, name: string, [path, body]: Request): Promise<string[]> {
  const idle = [];
  for (const request of Object.values(ORDINARY)) idle.push(await idleMs(url, request));
  const leave = new AbortController();
  const jobs = [1, 2, 3].map(() => fetch(url + path, { method: 'POST', body, signal: leave.signal }));
  await delay(3000);
  const row = [name];
  for (const [index, request] of Object.values(ORDINARY).entries())
    row.push(((await typicalMs(url, request, 11)) / idle[index]).toFixed(1));
  if ((await metric(url, 'slowcast_jobs')) < jobs.length) throw new Error(`${name} ended too soon`);
  leave.abort();
  await Promise.allSettled(jobs);
  await delay(1000);
  return row;
}

const service = await spawnService();
const crowded = await besideListeners(service.url);
const rows = [];
for (const [name, request] of Object.entries(LONG)) rows.push(await besideLongWork(service.url, name, request));
await service.stop();
printTable(
  'Ordinary requests beside long work: times their idle time',
  ['Beside three of', ...Object.keys(ORDINARY)],
  rows,
);
console.log('\nMedians of 11 requests on loopback, in Robot 36, begun 3 s after the long ones.');
printTable('Listeners, and a soak', ['What', 'Measured'], [...crowded, ...(await soak())]);
console.log(
  '\nListeners read PD290 at 96 kB/s. In the soak, four clients mix every rendering route and compare each body with one from the idle service, while a fifth sends the long work above, oversized JSON and options, an SVG that holds a huge picture, uploads in one-byte chunks and pipelined requests, and hangs up on them. Its memory is that of the service and its children, with shared pages counted once.',
);
