import { readFileSync } from 'node:fs';
import { Validator } from '@seriousme/openapi-schema-validator';
import { expect, test } from 'vitest';
import { GENERATED } from '../../scripts/generated.ts';
import { openApiDocument } from '../../src/http/openapi/document.ts';
import { bodyOf, useService } from '../support/service.ts';

const service = useService();

test.each(Object.keys(GENERATED))('%s is current; `npm run generate` rewrites it', (path) => {
  expect(readFileSync(path, 'utf8')).toBe(GENERATED[path]());
});

test('the served description is that file, is valid, and names only routes that exist', async () => {
  const yaml = String(bodyOf(await service.get('/openapi.yaml')));
  expect(yaml).toBe(readFileSync('openapi.yaml', 'utf8'));
  const validator = new Validator();
  expect(await validator.validate(yaml)).toEqual({ valid: true });
  for (const [url, item] of Object.entries(validator.specification.paths)) {
    expect(service.app.hasRoute({ url, method: Object.keys(item)[0].toUpperCase() }), url).toBe(true);
  }
});

const described = openApiDocument();
const resolved = (node) =>
  node.$ref
    ? {
        ...node.$ref
          .split('/')
          .slice(1)
          .reduce((parent, key) => parent[key], described),
        ...node,
      }
    : node;
const posts = Object.entries(described.paths).flatMap(([path, { post }]) => (post ? [{ path, ...post }] : []));

test.each(posts.filter(({ requestBody }) => requestBody.content['application/json']))(
  '$path takes its example, with every default spelt out as "Try it out" does',
  async ({ path, parameters, requestBody }) => {
    const query = Object.fromEntries(parameters.map(resolved).map(({ name, schema }) => [name, schema.default]));
    bodyOf(await service.post(path, requestBody.content['application/json'].example, { ...query, strict: true }));
  },
);

test('an option that takes JSON is declared as text, with the schema of what the text holds', () => {
  const kinds = posts
    .flatMap(({ parameters }) => parameters.map(resolved))
    .flatMap(({ name, schema }) => (resolved(schema).anyOf ?? [schema]).map((kind) => ({ name, ...resolved(kind) })));
  expect(kinds.filter(({ type }) => !/^(string|number|integer|boolean)$/.test(type))).toEqual([]);
  const held = kinds.flatMap(({ name, contentSchema: json }) => (json ? [`${name} ${resolved(json).type}`] : []));
  expect(held).toEqual(expect.arrayContaining(['matrix array', 'profile object']));
});

test('what several routes share is said once, and every component is used', () => {
  const text = JSON.stringify(described);
  for (const once of ['"name":"strict"', '"required":["status"', 'Finds the request', 'They run one after another'])
    expect(text.split(once), once).toHaveLength(2);
  const { securitySchemes: _, ...sections } = described.components;
  for (const [section, parts] of Object.entries(sections))
    for (const name of Object.keys(parts)) expect(text).toContain(`"#/components/${section}/${name}"`);
});

test.each(['/', '/docs'])('%s refers to no other host', async (path) => {
  const page = String(bodyOf(await service.get(path)));
  const links = [...page.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, link]) => new URL(link, service.url + path));
  expect(links.length).toBeGreaterThan(2);
  for (const link of links) {
    expect(link.origin).toBe(service.url);
    bodyOf(await service.get(link.pathname));
  }
});
