import { VERSION } from '../../core/version.ts';
import { LIVE_OPERATIONS, OPERATIONS } from '../../operations/operations.ts';
import { STREAM_EVENTS } from '../../pipeline/live/events.ts';
import type { LiveOperation } from '../../pipeline/live/operation.ts';
import type { InputSpec, Operation } from '../../pipeline/operation.ts';
import { type Schema, tagged } from '../../pipeline/schema/fields.ts';
import { OPEN_ROUTES } from '../guards.ts';
import { MEDIA_HEADERS } from '../headers.ts';
import { Components, pascalCase } from './components.ts';
import { EXAMPLES } from './examples.ts';
import { mapValues, SchemaWriter } from './schemas.ts';

const BYTES = { type: 'string', format: 'binary' };
const TEXT = { type: 'string' };

const PROBLEM = {
  type: 'object',
  required: ['status', 'title', 'code', 'detail'],
  properties: {
    status: { type: 'integer' },
    title: TEXT,
    code: { ...TEXT, description: 'Stable: programs may branch on it.' },
    detail: { ...TEXT, description: 'The cause and the remedy.' },
    errors: { type: 'array', items: { type: 'object', properties: { pointer: TEXT, detail: TEXT } } },
  },
};

const refused = (components: Components): object =>
  components.name('responses', 'Problem', {
    description: 'A refusal (RFC 9457).',
    headers: { 'Retry-After': { description: 'With 429 and 503: the seconds to wait.', schema: { type: 'integer' } } },
    content: { 'application/problem+json': { schema: components.name('schemas', 'Problem', PROBLEM) } },
  });

function requestBody({ name, description, optional, document, parts = {} }: InputSpec, schemas: SchemaWriter): object {
  const files = mapValues({ [name]: description, ...parts }, (about) => ({ ...BYTES, description: about }));
  return {
    description,
    required: !optional,
    content: {
      ...(document && { 'application/json': { schema: schemas.named(document, name), example: EXAMPLES[name] } }),
      'application/octet-stream': { schema: BYTES },
      'multipart/form-data': { schema: { type: 'object', properties: files } },
    },
  };
}

function result({ path, produces, headers }: Operation, components: Components, schemas: SchemaWriter): object {
  const name = pascalCase(`${path} result`);
  return components.share('responses', name, [produces, headers], () => ({
    description: 'The result, in chunks.',
    headers: mapValues({ ...MEDIA_HEADERS, ...headers }, (description, header) =>
      components.name('headers', header, { description, schema: TEXT }, path),
    ),
    content: mapValues(produces, (schema) => ({ schema: schema ? schemas.named(schema, name) : BYTES })),
  }));
}

/** What every route that has options says of itself. */
function heading({ path, summary, options }: Operation | LiveOperation, components: Components, schemas: SchemaWriter) {
  const parameters = Object.entries(options.properties as Record<string, Schema>).map(([name, option]) => {
    const { description, ...schema } = option;
    const write = (): object => ({ name, in: 'query', description, schema: schemas.option(schema, name) });
    return components.share('parameters', name, [name, option], write, path);
  });
  const operationId = path.slice(1).replace(/\/(.)/g, (_, letter: string) => letter.toUpperCase());
  return { operationId, tags: [path.split('/')[1]], summary, parameters };
}

function pathItem(operation: Operation, components: Components): object {
  const { path, input } = operation;
  const schemas = new SchemaWriter(components, path);
  return {
    [input ? 'post' : 'get']: {
      ...heading(operation, components, schemas),
      requestBody: input && requestBody(input, schemas),
      responses: {
        200: result(operation, components, schemas),
        '4XX': refused(components),
        '5XX': refused(components),
      },
    },
  };
}

function liveItem(operation: LiveOperation, components: Components): object {
  const schemas = new SchemaWriter(components, operation.path);
  const [post, get] = [0, 1].map(() => heading(operation, components, schemas));
  const events = tagged('event', [...operation.events, ...STREAM_EVENTS]) as Schema;
  const content = { 'application/x-ndjson': { schema: schemas.named(events, `${post.tags[0]} event`) } };
  const refusals = { '4XX': refused(components), '5XX': refused(components) };
  return {
    post: {
      ...post,
      requestBody: {
        description: 'Raw PCM, WAV, AU, AIFF, MP3 or Ogg, in chunks of any size. Declared sizes are ignored.',
        required: true,
        content: { 'application/octet-stream': { schema: BYTES } },
      },
      responses: { 200: { description: 'One event to a line, while the body is sent.', content }, ...refusals },
    },
    get: {
      ...get,
      operationId: `${get.operationId}WebSocket`,
      description:
        'The same over a WebSocket. Send the sound as binary messages of at most 1 MiB, then the text `end`. A browser offers the subprotocols `slowcast` and `key.` plus its key in unpadded base64url.',
      responses: { 101: { description: "Each text message is one of the POST's events." }, ...refusals },
    },
  };
}

const PAGES = [
  ['/healthz', 'health', 'Answers while the process is alive', 'application/json'],
  ['/readyz', 'readiness', 'Answers 200 until the service begins to shut down', 'application/json'],
  ['/authz', 'authorization', 'Tells a proxy whether the key would be let in', 'application/json'],
  ['/metrics', 'metrics', 'Prometheus metrics', 'text/plain'],
  ['/openapi.yaml', 'openApi', 'This description', 'application/yaml'],
  ['/docs', 'docs', 'This description as a page', 'text/html'],
  ['/', 'playground', 'The playground', 'text/html'],
] as const;

function pageItem([path, operationId, summary, contentType]: (typeof PAGES)[number], components: Components): object {
  const responses = { 200: { description: summary, content: { [contentType]: {} } }, '4XX': refused(components) };
  return {
    get: { operationId, tags: ['service'], summary, security: OPEN_ROUTES.test(path) ? [] : undefined, responses },
  };
}

const paths = (components: Components): object => ({
  ...Object.fromEntries(OPERATIONS.map((entry) => [entry.path, pathItem(entry, components)])),
  ...Object.fromEntries(LIVE_OPERATIONS.map((entry) => [entry.path, liveItem(entry, components)])),
  ...Object.fromEntries(PAGES.map((page) => [page[0], pageItem(page, components)])),
});

export function openApiDocument(): object {
  const draft = new Components();
  paths(draft);
  const components = new Components(draft);
  const document = {
    openapi: '3.1.0',
    info: {
      title: 'Slowcast',
      version: VERSION,
      description:
        'Renders slow media on demand. Send the input as the raw body or as multipart/form-data, and options in the query or as parts.',
      license: { name: 'MIT', identifier: 'MIT' },
    },
    servers: [{ url: '/' }],
    security: [{}, { key: [] }],
    paths: paths(components),
    components: {
      securitySchemes: {
        key: { type: 'http', scheme: 'bearer', description: 'Needed when SLOWCAST_API_KEYS is set.' },
      },
      ...components.sections,
    },
  };
  // Drops the fields that are undefined.
  return JSON.parse(JSON.stringify(document));
}
