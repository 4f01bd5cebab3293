import multipart from '@fastify/multipart';
import Fastify, { type FastifyBaseLogger, type FastifyInstance, LogController } from 'fastify';
import type { DestinationStream } from 'pino';
import type { Context } from '../core/context.ts';
import { MEGABYTE } from '../core/limits.ts';
import { Admission } from '../jobs/admission.ts';
import { Pool } from '../jobs/pool.ts';
import { OPERATIONS } from '../operations/operations.ts';
import { sstv } from '../operations/sstv/send.ts';
import { Attachments } from '../pipeline/attachments.ts';
import { perform, readOutput } from '../pipeline/operation.ts';
import type { Resources } from './context.ts';
import { addGuards } from './guards.ts';
import { LiveMessage } from './live/handshake.ts';
import { Receivers } from './live/receivers.ts';
import { routeLive } from './live/routes.ts';
import { createLog } from './log.ts';
import { Metrics } from './metrics.ts';
import { notFound } from './not-found.ts';
import { observe, requestId } from './observe.ts';
import { routeOperation } from './operation-route.ts';
import { routePages } from './pages.ts';
import { refuseOnSocket, sendProblem, toProblem } from './problems.ts';
import type { Settings } from './settings.ts';

export interface Service extends Resources {
  readonly app: FastifyInstance;
  readonly receivers: Receivers;
  /** Refuses new work, lets open requests finish, then stops listening. */
  stop(): Promise<void>;
}

function createServer(settings: Settings, log: FastifyBaseLogger): FastifyInstance {
  const app = Fastify({
    http: { IncomingMessage: LiveMessage },
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: requestId,
    trustProxy: settings.SLOWCAST_TRUST_PROXY.length > 0 && settings.SLOWCAST_TRUST_PROXY,
    keepAliveTimeout: Math.ceil(settings.SLOWCAST_KEEP_ALIVE_SECONDS * 1000),
    // By the time it closes, every stream has ended.
    forceCloseConnections: true,
    return503OnClosing: false,
    frameworkErrors: (error, _request, reply) => sendProblem(reply, toProblem(error)),
    clientErrorHandler: refuseOnSocket,
  });
  // Intake says "continue" itself, once it knows that the upload is welcome.
  app.server.on('checkContinue', (request, response) => app.server.emit('request', request, response));
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _payload, done) => done(null));
  app.setNotFoundHandler(notFound);
  app.setErrorHandler((error, request, reply) => {
    const problem = toProblem(error);
    // Whatever a leaving client interrupts fails, and is nobody's fault.
    if (!request.raw.socket.writable || request.raw.socket.readableEnded) {
      request.raw.socket.destroy();
      return void reply.hijack();
    }
    if (problem.status === 500) request.log.error({ err: error }, 'request failed');
    sendProblem(reply, problem);
  });
  return app;
}

/** Sends a picture: a broken installation shows at the start, and the first caller waits no longer. */
async function warmUp(context: Context): Promise<unknown> {
  const input = { bytes: Buffer.from('P5 1 1 255 \0') };
  const request = { input, parts: {}, attachments: new Attachments(), options: { mode: 'robot8bw', rate: 8000 } };
  return readOutput(await perform(sstv, request, context));
}

/** The service, ready and not yet listening. It logs to standard output unless told where. */
export async function buildService(settings: Settings, logTo?: DestinationStream): Promise<Service> {
  const log = createLog(settings, logTo);
  const workers = settings.SLOWCAST_WORKERS;
  const admission = new Admission({
    maxStreams: settings.SLOWCAST_MAX_STREAMS,
    maxJobs: workers + settings.SLOWCAST_MAX_QUEUE,
    maxBytes: settings.SLOWCAST_MAX_MEMORY_MB * MEGABYTE,
  });
  const pool = new Pool({ workers, maxJobSeconds: settings.SLOWCAST_MAX_JOB_SECONDS, admission }, (err) =>
    log.error({ err }, 'worker failed'),
  );
  const workersReady = pool.ready(warmUp);
  const resources = { settings, admission, pool };
  const receivers = new Receivers(resources, (err) => log.error({ err }, 'live decoder failed'));
  const metrics = new Metrics(admission, pool, receivers);

  const app = createServer(settings, log);
  app.addHook('onClose', async () => pool.close());
  app.addHook('onClose', async () => receivers.decoders.close());
  app.addHook('onRequest', async (request, reply) => observe(request, reply, metrics));
  await addGuards(app, settings);
  await app.register(multipart);

  app.get('/healthz', async () => ({ status: 'ok' }));
  app.get('/readyz', async () => {
    admission.assertOpen();
    return { status: 'ok' };
  });
  app.get('/metrics', async (_request, reply) =>
    reply.type(metrics.registry.contentType).send(await metrics.registry.metrics()),
  );
  await routePages(app);
  for (const entry of OPERATIONS) routeOperation(app, entry, resources);
  await routeLive(app, receivers, settings.SLOWCAST_CORS_ORIGINS);
  await Promise.all([app.ready(), workersReady]);

  // It goes on listening while it drains, so that health checks still answer and new work gets a 503 to retry on.
  const stop = (): Promise<void> => {
    receivers.stopAll();
    return admission.drain().then(() => app.close());
  };
  return { ...resources, app, receivers, stop };
}
