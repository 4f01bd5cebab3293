import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { onceOver } from './departure.ts';
import type { Metrics } from './metrics.ts';
import { visitOf } from './visit.ts';

/** nginx's status for a client that left. */
const UNFINISHED = 499;

/** Asked by machines, and often, so logged only at the level `debug`. */
const POLLED = new Set(['/healthz', '/readyz', '/authz', '/metrics']);

/** A proxy's id is kept, so that one id finds the request in both logs. */
export function requestId({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.-]{1,64}$/.test(given) ? given : randomUUID();
}

/** Gives a request its one log line and its metrics, however it ends. The query is left out: it holds users' text. */
export function observe(request: FastifyRequest, reply: FastifyReply, metrics: Metrics): void {
  const visit = visitOf(request);
  const { method, ip } = request;
  reply.header('X-Request-Id', request.id).header('X-Content-Type-Options', 'nosniff');
  onceOver(reply.raw, () => {
    visit.enter();
    const route = request.routeOptions.url ?? 'unknown';
    const path = request.routeOptions.url ? undefined : request.url.split('?')[0].slice(0, 100);
    const status =
      visit.status ?? (reply.raw.writableFinished || reply.statusCode >= 400 ? reply.statusCode : UNFINISHED);
    const ms = Math.round((performance.now() - visit.begunMs) * 10) / 10;
    const { key, code, warnings, sentBytes, stageMs } = visit;
    const level = POLLED.has(route) && status === 200 ? 'debug' : 'info';
    request.log[level]({ method, route, path, status, code, warnings, ip, key, sentBytes, ms, stageMs }, 'request');
    metrics.record(route, status, ms, visit);
  });
}
