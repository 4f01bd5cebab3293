import { readFileSync } from 'node:fs';
import { Validator } from '@seriousme/openapi-schema-validator';
import { expect, test } from 'vitest';
import { GENERATED } from '../../scripts/generated.ts';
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

test.each(['/', '/docs'])('%s refers to no other host', async (path) => {
  const page = String(bodyOf(await service.get(path)));
  const links = [...page.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, link]) => new URL(link, service.url + path));
  expect(links.length).toBeGreaterThan(2);
  for (const link of links) {
    expect(link.origin).toBe(service.url);
    bodyOf(await service.get(link.pathname));
  }
});
