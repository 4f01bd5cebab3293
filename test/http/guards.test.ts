import { describe, expect, test, vi } from 'vitest';
import { readSettings, strayVariables } from '../../src/http/settings.ts';
import { cardPng } from '../support/card.ts';
import { listen } from '../support/raw-client.ts';
import { bodyOf, problemOf, startService, useService } from '../support/service.ts';

const log = [];
const service = useService(
  {
    LOG_LEVEL: 'trace',
    SLOWCAST_API_KEYS: 'first-secret, second-secret,third-secret',
    SLOWCAST_RATE_LIMIT: '8',
    SLOWCAST_CORS_ORIGINS: 'https://club.example',
    SLOWCAST_TRUST_PROXY: 'loopback',
  },
  { write: (line) => log.push(line) },
);
const picture = await cardPng(64, 48);
const FIRST = { Authorization: 'Bearer first-secret' };
const SECOND = { Authorization: 'bearer second-secret' };
const linesOf = (id) =>
  vi.waitFor(() => {
    const lines = log.map((line) => JSON.parse(line)).filter(({ reqId, level }) => reqId === id && level >= 30);
    expect(lines).not.toHaveLength(0);
    return lines;
  });

describe('keys', () => {
  test('any of them opens the routes', async () => {
    for (const key of [FIRST, SECOND]) bodyOf(await service.post('/sstv/preview', picture).set(key));
  });

  test.each(['', 'Bearer', 'Bearer first-secre', 'Bearer first-secret2', 'Basic first-secret'])(
    '%j is a 401',
    async (value) => {
      const response = await service
        .post('/sstv', picture)
        .set('Authorization', value)
        .set('X-Forwarded-For', '192.0.2.1');
      expect([problemOf(response, 401).code, response.headers['www-authenticate']]).toEqual(['unauthorized', 'Bearer']);
    },
  );

  test('health checks and pages stay open, and nothing else', async () => {
    for (const path of ['/healthz', '/readyz', '/', '/docs', '/openapi.yaml']) bodyOf(await service.get(path));
    for (const path of ['/metrics', '/sstv/modes', '/%6detrics', '/nowhere'])
      problemOf(await service.get(path).set('X-Forwarded-For', '192.0.2.2'), 401);
  });

  test('are never logged', async () => {
    await linesOf((await service.get('/sstv/modes', { key: 'first-secret' }).set(FIRST)).headers['x-request-id']);
    expect(log.join('')).not.toContain('secret');
  });
});

test('the rate limit counts each key, and each address that has none', async () => {
  const statuses = async (headers) => {
    const seen = [];
    for (let count = 0; count < 9; count++) seen.push((await service.get('/sstv/modes').set(headers)).status);
    return seen;
  };
  expect(await statuses({ Authorization: 'Bearer third-secret' })).toEqual([...Array(8).fill(200), 429]);
  expect(await statuses({ 'X-Forwarded-For': '192.0.2.3' })).toEqual([...Array(8).fill(401), 429]);
  const refused = await service.get('/sstv/modes').set('X-Forwarded-For', '192.0.2.3');
  expect(problemOf(refused, 429).detail).toContain('SLOWCAST_RATE_LIMIT');
  expect(Number(refused.headers['retry-after'])).toBeGreaterThan(2);
  bodyOf(await service.get('/healthz').set('X-Forwarded-For', '192.0.2.3'));
});

test("a proxy's check of a key counts against the rate limit only when the key is wrong", async () => {
  const statuses = async (headers) => {
    const seen = [];
    for (let count = 0; count < 9; count++) seen.push((await service.get('/authz').set(headers)).status);
    return seen;
  };
  expect(await statuses(FIRST)).toEqual(Array(9).fill(200));
  expect(await statuses({ 'X-Forwarded-For': '192.0.2.9' })).toEqual([...Array(8).fill(401), 429]);
});

test('a listed origin may call and read the headers, and another may not', async () => {
  const headers = {
    Origin: 'https://club.example',
    'Access-Control-Request-Method': 'POST',
    'Access-Control-Request-Headers': 'authorization',
  };
  const preflight = await fetch(`${service.url}/sstv`, { method: 'OPTIONS', headers });
  expect([preflight.status, preflight.headers.get('access-control-allow-headers')]).toEqual([204, 'authorization']);
  const from = async (origin) =>
    (await service.post('/sstv/preview', picture).set(SECOND).set('Origin', origin)).headers;
  expect(await from('https://club.example')).toMatchObject({
    'access-control-allow-origin': 'https://club.example',
    'access-control-expose-headers': expect.stringContaining('X-Warning'),
  });
  expect(await from('https://other.example')).not.toHaveProperty('access-control-allow-origin');
});

describe('insight', () => {
  test('a request has one log line, with its id and stage times', async () => {
    const headers = { ...FIRST, 'X-Request-Id': 'from-the-proxy', 'X-Forwarded-For': '192.0.2.9' };
    const response = await service.post('/sstv', picture, { mode: 'robot8bw', caption: '漢' }).set(headers);
    const stageMs = { upload: expect.any(Number), render: expect.any(Number), send: expect.any(Number) };
    expect(await linesOf('from-the-proxy')).toMatchObject([
      {
        route: '/sstv',
        status: 200,
        ip: '192.0.2.9',
        key: 1,
        sentBytes: response.body.length,
        warnings: ['missing-glyph'],
        stageMs,
      },
    ]);
  });

  test('a client that left is logged as 499, and a strange id is replaced', async () => {
    const response = await listen(`${service.url}/sstv?mode=pd290`, picture, { ...FIRST, 'X-Request-Id': '"><b>' });
    response.destroy();
    expect(response.headers['x-request-id']).toMatch(/^[\w-]{36}$/);
    expect(await linesOf(response.headers['x-request-id'])).toMatchObject([{ status: 499 }]);
  });

  test('metrics count requests, stages, the queue, streams and workers, under bounded labels', async () => {
    await service.get('/any/path/at/all').set(SECOND);
    const metrics = String(bodyOf(await service.get('/metrics').set(SECOND)));
    for (const line of [
      'requests_total{route="unknown",status="404"} 1',
      'stage_seconds_count{route="/sstv",stage="send"}',
      'queue 0',
      'streams_limit 256',
      'workers 2',
    ]) {
      expect(metrics).toContain(`slowcast_${line}`);
    }
    expect(metrics).not.toContain('/any/path');
  });
});

describe('settings', () => {
  test('have their defaults', () => {
    expect(readSettings({ PORT: '' })).toMatchObject({
      HOST: '127.0.0.1',
      PORT: 8080,
      SLOWCAST_MAX_UPLOAD_MB: 400,
      SLOWCAST_MAX_PIXELS: 128e6,
      SLOWCAST_MAX_MEMORY_MB: 2048,
      SLOWCAST_API_KEYS: [],
      SLOWCAST_RATE_LIMIT: 0,
    });
    expect(readSettings({ SLOWCAST_MAX_PIXELS: '64,000,000' }).SLOWCAST_MAX_PIXELS).toBe(64e6);
    expect(readSettings({ SLOWCAST_WORKERS: '1' }).SLOWCAST_WORKERS).toBe(2);
  });

  test.each([
    [{ PORT: 'http', SLOWCAST_MAX_STREAMS: '0' }, /PORT.*from 0 to 65535.*SLOWCAST_MAX_STREAMS/],
    [{ SLOWCAST_MAX_UPLOAD_MB: '10MB' }, /SLOWCAST_MAX_UPLOAD_MB.*a number/],
    [{ LOG_LEVEL: 'inof' }, /Did you mean "info"/],
    [{ SLOWCAST_API_KEYS: ',' }, /SLOWCAST_API_KEYS/],
    [{ SLOWCAST_API_KEYS: 'a secret' }, /^(?!.*secret).*without spaces/],
    [{ SLOWCAST_CORS_ORIGINS: 'https://club.example/' }, /no path/],
    [{ SLOWCAST_TRUST_PROXY: '10.0.0.0/33' }, /CIDR/],
  ])('%j is refused by name', (environment, message) => {
    expect(() => readSettings(environment)).toThrow(message);
  });

  test('a misspelt one is pointed out', () => {
    expect(strayVariables({ SLOWCAST_API_KEY: 'x', SLOWCAST_SERVICE_HOST: 'x', PATH: 'x' })).toEqual([
      expect.stringContaining('Did you mean SLOWCAST_API_KEYS?'),
    ]);
  });
});

test('no key reaches the log, at any level and wherever the client puts it', async () => {
  const lines = [];
  const key = 'k-7f3a9c';
  const traced = await startService(
    { LOG_LEVEL: 'trace', SLOWCAST_API_KEYS: `abc,${key}` },
    { write: (line) => lines.push(line) },
  );
  for (const offered of [key, 'abc', 'a-mistyped-key']) {
    await traced.post('/modem').set('Authorization', `Bearer ${offered}`).field('text', 'a');
  }
  await traced.get('/k-7f3a9c').set('X-Request-Id', 'k-7f3a9c');
  await traced.close();
  expect(lines.filter((line) => /busboy/.test(line)).length).toBe(2);
  expect(lines.filter((line) => /7f3a9c|Bearer|mistyped/.test(line))).toEqual([]);
});
