import swagger, { type StaticDocumentSpec } from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import type { FastifyInstance } from 'fastify';
import { openApiDocument, openApiYaml } from './openapi.ts';

/** The service's description of itself. Nothing on these pages comes from another host. */
export async function routePages(app: FastifyInstance): Promise<void> {
  let yaml: string | undefined;
  app.get('/openapi.yaml', (_request, reply) => {
    yaml ??= openApiYaml();
    return reply.type('application/yaml').send(yaml);
  });
  await app.register(swagger, { mode: 'static', specification: { document: openApiDocument() } as StaticDocumentSpec });
  await app.register(swaggerUi, {
    routePrefix: '/docs',
    staticCSP: true,
    theme: { title: 'Slowcast API' },
    uiConfig: { layout: 'BaseLayout' },
  });
}
