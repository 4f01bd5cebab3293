import type { FastifyReply, FastifyRequest } from 'fastify';
import { nearest } from '../core/names.ts';
import { Problem, quote } from '../core/problem.ts';
import { LIVE_OPERATIONS, OPERATIONS } from '../operations/operations.ts';
import { sendProblem } from './problems.ts';

const PATHS = [
  ...[...OPERATIONS, ...LIVE_OPERATIONS].map(({ path }) => path),
  '/healthz',
  '/readyz',
  '/metrics',
  '/openapi.yaml',
  '/docs',
];

export function notFound({ server, method, url }: FastifyRequest, reply: FastifyReply): void {
  const [path] = url.split('?');
  const allowed = ['POST', 'GET'].find(
    (other) => PATHS.includes(path) && server.hasRoute({ method: other, url: path }),
  );
  if (allowed) {
    const remedy = allowed === 'POST' ? ' With curl, send the input with --data-binary @FILE.' : '';
    sendProblem(
      reply.header('Allow', allowed),
      new Problem(405, 'wrong-method', `${path} takes ${allowed}, not ${method}.${remedy}`),
    );
  } else {
    sendProblem(
      reply,
      new Problem(404, 'not-found', `There is no route ${quote(path)}. Did you mean ${nearest(path, PATHS)}?`),
    );
  }
}
