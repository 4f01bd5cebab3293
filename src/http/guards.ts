import { createHash, timingSafeEqual } from 'node:crypto';
import cors from '@fastify/cors';
import rateLimit from '@fastify/rate-limit';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { Problem } from '../core/problem.ts';
import { RESPONSE_HEADERS } from './headers.ts';
import { subprotocolKey } from './live/handshake.ts';
import type { Settings } from './settings.ts';
import { visitOf } from './visit.ts';

/** Health checks, and pages that hold nothing but this program. Matched against the route, never the URL. */
export const OPEN_ROUTES = /^\/(healthz|readyz|openapi\.yaml|docs(\/.*)?|playground\/.*|)$/;

const isOpen = ({ routeOptions }: FastifyRequest): boolean => OPEN_ROUTES.test(routeOptions.url ?? 'unknown');

/** A proxy asks this before it takes a large upload. */
const KEY_CHECK = '/authz';

/** Digests are of one length, so comparing them shows nothing of a key, not even its length. */
const digest = (key: string): Buffer => createHash('sha256').update(key).digest();

function keyFinder(keys: readonly string[]): (request: FastifyRequest) => number | undefined {
  const digests = keys.map(digest);
  return (request) => {
    const bearer = /^bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1];
    const offered = digest(subprotocolKey(request) ?? bearer ?? '');
    return digests.map((known) => timingSafeEqual(known, offered)).indexOf(true) + 1 || undefined;
  };
}

async function limitRate(app: FastifyInstance, max: number, hasKeys: boolean): Promise<void> {
  await app.register(rateLimit, { global: false, max, timeWindow: 60_000 });
  // The plugin's own key is the address, with IPv6 grouped by subnet.
  const byAddress = app.createRateLimit();
  const byKey = app.createRateLimit({ keyGenerator: (request) => `key ${visitOf(request).key}` });
  app.addHook('onRequest', async (request, reply) => {
    if (isOpen(request)) return;
    // The upload that follows a check is what counts. A wrong guess counts here too.
    if (request.routeOptions.url === KEY_CHECK && (!hasKeys || visitOf(request).key)) return;
    const count = await (visitOf(request).key ? byKey : byAddress)(request);
    if (count.isAllowed || !count.isExceeded) return;
    reply.header('Retry-After', count.ttlInSeconds);
    throw new Problem(
      429,
      'rate-limit',
      `The limit is ${max} requests a minute. Wait ${count.ttlInSeconds} s, or raise SLOWCAST_RATE_LIMIT.`,
    );
  });
}

/** CORS, then the rate limit, then keys: a preflight carries no key, and guesses at one must be counted. */
export async function addGuards(app: FastifyInstance, settings: Settings): Promise<void> {
  const { SLOWCAST_API_KEYS: keys, SLOWCAST_CORS_ORIGINS: origins, SLOWCAST_RATE_LIMIT: perMinute } = settings;
  if (origins.length > 0) {
    await app.register(cors, {
      origin: origins,
      exposedHeaders: RESPONSE_HEADERS,
      maxAge: 7200,
      strictPreflight: false,
    });
  }
  if (keys.length > 0) {
    const findKey = keyFinder(keys);
    app.addHook('onRequest', async (request) => {
      visitOf(request).key = findKey(request);
    });
  }
  if (perMinute > 0) await limitRate(app, perMinute, keys.length > 0);
  if (keys.length > 0) {
    app.addHook('onRequest', async (request, reply) => {
      if (isOpen(request) || visitOf(request).key) return;
      reply.header('WWW-Authenticate', 'Bearer');
      throw new Problem(
        401,
        'unauthorized',
        'This service needs one of its API keys. Send the header "Authorization: Bearer KEY".',
      );
    });
  }
  app.get(KEY_CHECK, async () => ({ status: 'ok' }));
}
