import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import sharp from 'sharp';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { patienceMs } from '../../src/http/respond.ts';
import { SLICE_BYTES } from '../../src/pipeline/slices.ts';
import { cardPng } from '../support/card.ts';
import { bareSocket, listen } from '../support/raw-client.ts';
import { bodyOf, problemOf, useService } from '../support/service.ts';

const service = useService({
  SLOWCAST_MAX_STREAMS: '5',
  SLOWCAST_MAX_QUEUE: '1',
  SLOWCAST_MAX_MEMORY_MB: '8',
  SLOWCAST_STALL_SECONDS: '1',
});
const picture = await cardPng(160, 120);
const SHORT = { mode: 'robot8bw', rate: 8000 };
/** 28 MB: far more than sockets buffer. */
const listener = (query = 'mode=pd290') => listen(`${service.url}/sstv?${query}`, picture);
const until = (check) => vi.waitFor(check, 30_000);

/** Holds every task back. */
function occupyWorkers() {
  const run = service.pool.run.bind(service.pool);
  let free: () => void;
  const freed = new Promise<void>((resolve) => {
    free = resolve;
  });
  vi.spyOn(service.pool, 'run').mockImplementation((...order) => freed.then(() => run(...order)));
  onTestFinished(free);
  return free;
}

afterEach(() => until(() => expect(service.admission.used).toEqual({ streams: 0, jobs: 0, bytes: 0 })));

describe('bounds', () => {
  test('listeners hold a stream each, their score, and no worker; past the bound comes a 429', async () => {
    const listeners = [];
    for (let count = 0; count < 5; count++) listeners.push(await listener('mode=pd90&rate=192000'));
    const refused = await service.post('/sstv', picture, SHORT);
    expect([problemOf(refused, 429).detail, refused.headers['retry-after']]).toEqual([
      expect.stringContaining('SLOWCAST_MAX_STREAMS'),
      '2',
    ]);
    // Two bytes a pixel, a table of lines and one slice.
    expect(service.admission.used.bytes / 5).toBeLessThan(2 * 320 * 256 + 80_000 + SLICE_BYTES);
    bodyOf(await service.get('/sstv/modes'));

    listeners.pop().destroy();
    await until(() => expect(service.admission.used.streams).toBe(4));
    bodyOf(await service.post('/sstv', picture, SHORT));
    for (const response of listeners) response.destroy();
  });

  test('what listeners hold counts against the memory', async () => {
    const response = await listener();
    expect(service.admission.used.bytes).toBeGreaterThan(2 * 800 * 616 + SLICE_BYTES);
    response.destroy();
  });

  test('a full queue refuses at once, health checks answer, and the admitted jobs finish', async () => {
    const free = occupyWorkers();
    const admitted = [1, 2, 3].map(() => service.post('/sstv', picture, SHORT).then(bodyOf));
    await until(() => expect(service.admission.used.jobs).toBe(3));
    expect(problemOf(await service.post('/sstv', picture, SHORT), 429).detail).toContain('SLOWCAST_MAX_QUEUE');
    for (const path of ['/healthz', '/readyz', '/metrics']) bodyOf(await service.get(path));
    free();
    expect((await Promise.all(admitted)).map((body) => body.length)).toEqual(Array(3).fill(44 + 71501 * 2));
  });

  const upload = (declaredBytes, sentBytes) => {
    const { socket } = bareSocket(service.url);
    socket.write(`POST /sstv HTTP/1.1\r\nHost: x\r\nContent-Length: ${declaredBytes}\r\n\r\n${'x'.repeat(sentBytes)}`);
    return socket;
  };

  test('memory that others hold is a 429, and memory that could never be had a 413', async () => {
    const socket = upload(7_000_000, 6_999_999);
    await until(() => expect(service.admission.used.bytes).toBe(7_000_000));
    expect(problemOf(await service.post('/sstv', Buffer.alloc(600_000)), 429).code).toBe('memory-full');
    // The last of the memory is kept for ordinary requests.
    bodyOf(await service.post('/sstv', picture, SHORT));
    socket.destroy();
    await until(() => expect(service.admission.used.bytes).toBe(0));
    expect(problemOf(await service.post('/sstv', Buffer.alloc(7_400_000)), 413).detail).toContain(
      'SLOWCAST_MAX_MEMORY_MB',
    );
  });

  test('an upload is counted as it arrives, not as it is declared', async () => {
    const socket = upload(7_000_000, 5000);
    await until(() => expect(service.admission.used.bytes).toBeGreaterThan(0));
    expect(service.admission.used.bytes).toBeLessThan(100_000);
    socket.destroy();
  });

  test.runIf(process.platform === 'linux')('a small file that decodes to much is refused', async () => {
    const blank = { create: { width: 9000, height: 9000, channels: 3, background: 'red' } };
    const png = await sharp(blank).toColourspace('b-w').png({ compressionLevel: 1 }).toBuffer();
    const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="320" height="256"><image width="320" height="256" href="data:image/png;base64,${png.toString('base64')}"/></svg>`;
    expect(problemOf(await service.post('/sstv', svg), 413).code).toBe('too-much-memory');
  });
});

describe('clients that stall or leave', () => {
  test.each(['image/png', 'multipart/form-data; boundary=b'])('a stalled upload of %s is a 408', async (type) => {
    const { socket, answer } = bareSocket(service.url);
    socket.write(
      `POST /sstv HTTP/1.1\r\nHost: x\r\nContent-Type: ${type}\r\nContent-Length: 9999\r\n\r\n--b\r\nContent-Disposition: form-data; name="f"\r\n\r\nabc`,
    );
    expect(await answer).toMatch(/^HTTP\/1.1 408.*SLOWCAST_STALL_SECONDS/s);
  });

  test('a listener that stops reading is cut off, and cannot mistake that for the end', async () => {
    const response = await listener('mode=robot12&rate=192000&channels=8&bits=64f');
    await until(() => expect(service.admission.used.streams).toBe(0));
    await expect(buffer(response)).rejects.toThrow();
  });

  test('a listener is waited for as long as the buffered sound takes to play', () => {
    const eightKilobytesASecond = { durationMs: 3_600_000, totalBytes: 3600 * 8000 };
    expect(patienceMs(eightKilobytesASecond, 6_000_000, 30)).toBe(30_000 + 750_000);
    expect(patienceMs({ totalBytes: 100 }, 100, 30)).toBe(30_000);
  });

  const post = (path, body = Buffer.alloc(0)) =>
    Buffer.concat([Buffer.from(`POST ${path} HTTP/1.1\r\nHost: x\r\nContent-Length: ${body.length}\r\n\r\n`), body]);

  test.each(['destroy', 'end', 'resetAndDestroy'])('pipelined requests end with their socket: %s', async (ending) => {
    const { socket } = bareSocket(service.url);
    socket
      .pause()
      .write(Buffer.concat([post('/sstv?mode=pd290', picture), post('/modem?text=a'), post('/modem?text=b')]));
    await until(() => expect(service.admission.used.streams).toBe(3));
    socket[ending]();
    await until(() => expect(service.admission.used.streams).toBe(0));
    socket.destroy();
  });

  test('pipelined requests are answered in order', async () => {
    const { socket, answer } = bareSocket(service.url);
    socket.write(Buffer.concat([post('/modem?text=a&format=au'), post('/modem?text=b'), post('/modem')]));
    expect(await answer).toMatch(/audio\/basic.*audio\/wav.*no-input/s);
    socket.destroy();
  });

  test('work stops when the client leaves', async () => {
    const run = vi.spyOn(service.pool, 'run');
    const response = await listener('mode=pd290&rate=192000&bits=64f');
    await once(response, 'data');
    response.destroy();
    await until(() => expect(service.admission.used.streams).toBe(0));
    // The whole is over 2,000 slices.
    expect(run.mock.calls.length).toBeLessThan(100);
    run.mockRestore();
  });
});

test('killed workers cost no stream, and health checks answer while they are replaced', async () => {
  const expected = await buffer(await listener());
  const chunks = [];
  let kills = 0;
  for await (const chunk of await listener()) {
    if (chunks.push(chunk) % 100 !== 1 || kills++ >= 2) continue;
    await Promise.all(service.pool.threads.map((thread) => thread.terminate()));
    bodyOf(await service.get('/healthz'));
  }
  expect(kills).toBeGreaterThanOrEqual(2);
  expect(Buffer.concat(chunks).equals(expected)).toBe(true);
});

test('an idle connection outlives the minute that load balancers allow', async () => {
  const response = await fetch(`${service.url}/healthz`);
  expect(response.headers.get('keep-alive')).toBe('timeout=75');
});

test('stopping refuses new work with a 503, and finishes the open stream', async () => {
  const response = await listener();
  const stopped = service.stop();
  const refused = await service.post('/sstv', picture, SHORT);
  expect([problemOf(refused, 503).code, refused.headers['retry-after']]).toEqual(['shutting-down', '2']);
  expect([(await service.get('/readyz')).status, (await service.get('/healthz')).status]).toEqual([503, 200]);
  expect((await buffer(response)).length).toBe(Number(response.headers['x-total-bytes']));
  await stopped;
  expect(service.app.server.listening).toBe(false);
});
