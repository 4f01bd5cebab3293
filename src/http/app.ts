import { randomUUID } from 'node:crypto';
import multipart from '@fastify/multipart';
import Fastify, { type FastifyInstance } from 'fastify';
import { pino } from 'pino';
import { nearest } from '../core/names.ts';
import { Problem, quote } from '../core/problem.ts';
import { Pool } from '../jobs/pool.ts';
import { OPERATIONS } from '../render/operations.ts';
import { routeOperation } from './operation-route.ts';
import { routePages } from './pages.ts';
import { sendProblem, toProblem } from './problems.ts';
import type { Settings } from './settings.ts';

/** The service, ready and not yet listening. */
export async function buildApp(settings: Settings): Promise<FastifyInstance> {
  const log: FastifyInstance['log'] = pino({ level: settings.LOG_LEVEL });
  const app = Fastify({ loggerInstance: log, genReqId: () => randomUUID() });
  const pool = new Pool(
    { workers: settings.SLOWCAST_WORKERS, maxJobSeconds: settings.SLOWCAST_MAX_JOB_SECONDS },
    (err) => log.error({ err }, 'worker failed'),
  );
  app.addHook('onClose', () => pool.close());
  app.addHook('onRequest', async (request, reply) => {
    reply.header('X-Request-Id', request.id);
  });

  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _payload, done) => done(null));
  await app.register(multipart);

  app.setErrorHandler((error, request, reply) => {
    const problem = toProblem(error);
    if (problem.status === 500) request.log.error({ err: error }, 'request failed');
    return sendProblem(reply, problem);
  });
  app.setNotFoundHandler((request, reply) => {
    const [path] = request.url.split('?');
    const guess = nearest(
      path,
      OPERATIONS.map((entry) => entry.path),
    );
    return sendProblem(
      reply,
      new Problem(404, 'not-found', `There is no ${request.method} ${quote(path)}. Did you mean ${guess}?`),
    );
  });

  app.get('/healthz', async () => ({ status: 'ok' }));
  await routePages(app);
  for (const entry of OPERATIONS) routeOperation(app, entry, settings, pool);
  await app.ready();
  return app;
}
