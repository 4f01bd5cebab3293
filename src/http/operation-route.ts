import { parse } from 'node:path';
import type { FastifyInstance } from 'fastify';
import type { Context } from '../core/context.ts';
import { Warnings } from '../core/warnings.ts';
import type { Pool } from '../jobs/pool.ts';
import { type Operation, perform } from '../render/operation.ts';
import { assertUploadSize, isMultipart, readBody } from './intake/body.ts';
import { withCurlAdvice } from './intake/curl-advice.ts';
import { readQuery } from './intake/query.ts';
import { sortParts } from './intake/sort-parts.ts';
import { respond } from './respond.ts';
import type { Settings } from './settings.ts';

export function routeOperation(app: FastifyInstance, target: Operation, settings: Settings, pool: Pool): void {
  const limits = {
    maxPixels: settings.SLOWCAST_MAX_PIXELS,
    maxSeconds: settings.SLOWCAST_MAX_SECONDS,
    maxSteps: settings.SLOWCAST_MAX_STEPS,
  };
  const declaredTypes = new WeakMap<object, string>();
  app.route({
    method: target.input ? 'POST' : 'GET',
    url: target.path,
    // The bytes decide the format, and Fastify would refuse a Content-Type that it cannot parse.
    onRequest: async ({ raw, headers }) => {
      declaredTypes.set(raw, headers['content-type'] ?? '');
      if (!isMultipart(headers['content-type'])) raw.headers['content-type'] = 'application/octet-stream';
    },
    handler: async (request, reply) => {
      const left = new AbortController();
      reply.raw.once('close', () => left.abort());
      const context: Context = {
        limits,
        warnings: new Warnings(),
        signal: left.signal,
        run: (task, input, options) => pool.run(task, input, context, options),
        hold: () => () => {},
      };
      const query = readQuery(request.url, target.options);
      assertUploadSize(Number(request.headers['content-length'] ?? 0), settings);
      const parts = target.input ? await readBody(request, settings, context) : [];
      const sorted = sortParts(target, parts, query);
      const output = await perform(target, sorted, context).catch((error: unknown) => {
        throw withCurlAdvice(
          error,
          request.isMultipart() ? undefined : parts[0]?.bytes,
          declaredTypes.get(request.raw) ?? '',
        );
      });
      await respond(
        reply,
        output,
        parse(sorted.input.fileName ?? '').name || target.path.slice(1).replaceAll('/', '-'),
        context,
      );
    },
  });
}
