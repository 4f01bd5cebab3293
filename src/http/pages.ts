// The playground and the service's description of itself. Nothing on these pages comes from another host.
import { readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import swagger, { type StaticDocumentSpec } from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import type { FastifyInstance } from 'fastify';
import { openApiDocument } from './openapi/document.ts';
import { openApiYaml } from './openapi/yaml.ts';

const WEB_FOLDER = new URL('../../dist/web/', import.meta.url);

const CONTENT_TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

const PAGE_HEADERS = {
  'Content-Security-Policy':
    "default-src 'self'; img-src 'self' blob: data:; media-src blob:; base-uri 'none'; form-action 'none'",
  'Cache-Control': 'no-cache',
};

function routePlayground(app: FastifyInstance): void {
  for (const name of readdirSync(WEB_FOLDER)) {
    const type = CONTENT_TYPES[extname(name)];
    if (!type) continue;
    const content = readFileSync(new URL(name, WEB_FOLDER));
    app.get(name === 'index.html' ? '/' : `/playground/${name}`, (_request, reply) =>
      reply.headers(PAGE_HEADERS).type(type).send(content),
    );
  }
}

export async function routePages(app: FastifyInstance): Promise<void> {
  routePlayground(app);
  let yaml: string | undefined;
  app.get('/openapi.yaml', (_request, reply) => {
    yaml ??= openApiYaml();
    return reply.type('application/yaml').send(yaml);
  });
  await app.register(swagger, { mode: 'static', specification: { document: openApiDocument() } as StaticDocumentSpec });
  await app.register(swaggerUi, {
    routePrefix: '/docs',
    theme: { title: 'Slowcast API' },
    uiConfig: { layout: 'BaseLayout' },
  });
}
