// Ordinary requests for a long time, among greedy ones, hang-ups and dying workers, under a small memory bound.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import sharp from 'sharp';
import { spawnService } from '../test/support/processes.ts';
import { seededRandom } from '../test/support/signal.ts';
import { metric, timedPost } from './client.ts';
import { GREEDY, picture, type Request, titleCard } from './loads.ts';
import { median } from './measure.ts';

const BOUND_MB = 400;
const REQUESTS = 2000;
const GREEDY_MS = 3000;

/** Of a process and its children. Plain resident sizes would count the parent again in a child that has just been forked. */
function residentMegabytes(pid: number | string): number {
  try {
    const own = Number(/^Pss:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'latin1'))?.[1] ?? 0) / 1024;
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'latin1').match(/\d+/g) ?? [];
    return children.reduce((sum, child) => sum + residentMegabytes(child), own);
  } catch {
    // It has just ended.
    return 0;
  }
}

/** The built service, killing one of its own workers on SIGUSR2. */
const MORTAL_SERVICE = `
  const { buildService } = await import('./dist/http/app.js');
  const { readSettings } = await import('./dist/http/settings.js');
  const { app, pool, stop } = await buildService(readSettings(process.env));
  let turn = 0;
  process.on('SIGUSR2', () => pool.threads[turn++ % pool.threads.length]?.terminate()).on('SIGTERM', stop);
  await app.listen({ host: '127.0.0.1', port: 0 });`;

async function soakRequests(url: string): Promise<Request[]> {
  const made = async (path: string, body: Request[1]): Promise<Buffer<ArrayBuffer>> =>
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

export async function soak(): Promise<string[][]> {
  const { url, child, stop } = await spawnService({
    command: [process.execPath, '--eval', `(async () => {${MORTAL_SERVICE}})()`],
    env: { SLOWCAST_MAX_MEMORY_MB: String(BOUND_MB) },
  });
  const resident = (): number => residentMegabytes(child.pid ?? 0);
  const restingMb = resident();
  const requests = await soakRequests(url);
  const timesMs: number[] = [];
  const outcome = async ([path, body]: Request, hangsUp = false): Promise<string> => {
    const hash = createHash('sha1');
    const { status, totalMs } = await timedPost(url + path, body, (chunk, hangUp) =>
      hangsUp ? hangUp() : hash.update(chunk),
    );
    timesMs.push(totalMs);
    return `${status} ${hash.digest('hex')}`;
  };
  const expected: string[] = [];
  for (const request of requests) expected.push(await outcome(request));

  const random = seededRandom(1);
  const counts = { begun: 0, right: 0, refused: 0, wrong: 0, hungUp: 0, killed: 0, greedy: 0 };
  const peaksMb = [0, 0, 0, 0];
  const sampling = setInterval(() => {
    const quarter = Math.min(3, Math.floor((4 * counts.begun) / REQUESTS));
    peaksMb[quarter] = Math.max(peaksMb[quarter], resident() - restingMb);
  }, 20);
  const client = async (): Promise<void> => {
    while (counts.begun < REQUESTS) {
      const [turn, index, hangsUp] = [counts.begun++, Math.floor(random() * requests.length), random() < 0.1];
      if (turn % 100 === 50 && child.kill('SIGUSR2')) counts.killed++;
      const result = await outcome(requests[index], hangsUp).catch(String);
      const kind = hangsUp
        ? 'hungUp'
        : result === expected[index]
          ? 'right'
          : /^429/.test(result)
            ? 'refused'
            : 'wrong';
      if (kind === 'wrong') console.error(`${requests[index][0]} gave ${result}, not ${expected[index]}`);
      counts[kind]++;
    }
  };
  const greedyClient = async (): Promise<void> => {
    while (counts.begun < REQUESTS) {
      const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
      socket.write(GREEDY[counts.greedy++ % GREEDY.length]);
      await delay(GREEDY_MS);
      socket.destroy();
    }
  };
  await Promise.all([...[1, 2, 3, 4].map(client), greedyClient()]);
  clearInterval(sampling);
  await delay(1000);
  const failures = /status="500"\} (\d+)/.exec(await (await fetch(`${url}/metrics`)).text())?.[1] ?? 0;
  const left = [await metric(url, 'slowcast_streams'), await metric(url, 'slowcast_held_bytes')];
  await stop();
  return [
    [
      `Soak: ${REQUESTS} requests, ${counts.hungUp} hang-ups, ${counts.killed} workers killed, ${counts.greedy} greedy requests`,
      `${counts.right} bodies right, ${counts.wrong} wrong, ${counts.refused} 429s, ${failures} 500s`,
    ],
    [
      'Its median and its slowest ordinary request',
      `${Math.round(median(timesMs))} and ${Math.round(Math.max(...timesMs))} ms`,
    ],
    [
      `Peak growth of memory in each quarter, under a bound of ${BOUND_MB} MB`,
      `${peaksMb.map(Math.round).join(', ')} MB`,
    ],
    ['Streams and bytes held afterwards', left.join(' and ')],
  ];
}
