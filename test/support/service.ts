import supertest from 'supertest';
import { afterAll, beforeAll, expect } from 'vitest';
import { buildService } from '../../src/http/app.ts';
import { readSettings } from '../../src/http/settings.ts';

function keepBytes(response, done) {
  const chunks = [];
  response.on('data', (chunk) => chunks.push(chunk));
  response.on('end', () => done(null, Buffer.concat(chunks)));
}

/** The real service with its real pool, on a free loopback port. Response bodies are Buffers. */
export async function startService(environment = {}, logTo?) {
  const service = await buildService(
    readSettings({ LOG_LEVEL: 'error', SLOWCAST_WORKERS: '2', ...environment }),
    logTo,
  );
  const { app } = service;
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  const request = (method, path, query = {}) => supertest(url)[method](path).query(query).buffer(true).parse(keepBytes);
  return {
    ...service,
    url,
    close: () => app.close(),
    get: (path, query?) => request('get', path, query),
    /** Sends bytes or text as they are, and anything else as JSON. Without a body, go on with `.attach` and `.field`. */
    post(path, body?, query?) {
      const started = request('post', path, query);
      if (body === undefined) return started;
      const bytes = Buffer.from(body instanceof Uint8Array || typeof body === 'string' ? body : JSON.stringify(body));
      return started.type('application/octet-stream').send(bytes);
    },
  };
}

/** One service for a test file. Each costs a second to start, so share it. */
export function useService(environment = {}, logTo?) {
  const service = {} as Awaited<ReturnType<typeof startService>>;
  beforeAll(async () => {
    Object.assign(service, await startService(environment, logTo));
  });
  afterAll(() => service.close());
  return service;
}

/** The body of a response that must have succeeded. */
export function bodyOf(response) {
  expect(response.status, response.status === 200 ? '' : String(response.body)).toBe(200);
  return response.body as Buffer;
}

/** The problem document of a response that must have been refused with this status. */
export function problemOf(response, status) {
  expect(response.status, response.status === 200 ? '' : String(response.body)).toBe(status);
  expect(response.headers['content-type']).toContain('application/problem+json');
  return JSON.parse(String(response.body));
}
