import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';

const FORMATS = ['audio', 'dsp', 'core'];
const BELOW_RENDER = ['media', 'sstv', 'cdg', 'modem', ...FORMATS];

/** What each folder may import, besides itself. */
const MAY_USE = {
  cli: ['library', 'http', 'jobs', 'render', ...BELOW_RENDER],
  'index.ts': ['library', 'render', ...BELOW_RENDER],
  library: ['render', ...BELOW_RENDER],
  http: ['jobs', 'render', ...BELOW_RENDER],
  web: [],
  jobs: ['core'],
  render: BELOW_RENDER,
  media: FORMATS,
  sstv: FORMATS,
  cdg: FORMATS,
  modem: FORMATS,
  audio: ['dsp', 'core'],
  dsp: ['core'],
  core: [],
};

/** Packages that belong to one folder. */
const HOMES = [
  [/^(fastify|@fastify\/|pino|prom-client)/, 'http'],
  [/^piscina/, 'jobs'],
  [/^sharp/, 'media'],
  [/^commander/, 'cli'],
];

const imports = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) =>
    [...readFileSync(join('src', file), 'utf8').matchAll(/(?:from |import\(|^import )'([^']+)'/gm)].map(([, name]) => ({
      file,
      name,
      from: file.split(sep)[0],
      to: name.startsWith('.') ? relative('src', join('src', dirname(file), name)).split(sep)[0] : undefined,
    })),
  );

test('imports point only down the list of folders', () => {
  expect(imports.length).toBeGreaterThan(100);
  expect(imports.filter(({ from, to }) => to && to !== from && !MAY_USE[from].includes(to))).toEqual([]);
});

test('each framework stays in its folder', () => {
  expect(
    imports.filter(({ name, from }) => HOMES.some(([pattern, home]) => pattern.test(name) && from !== home)),
  ).toEqual([]);
});

test('the formats do no I/O', () => {
  const pure = imports.filter(({ from }) => ['sstv', 'cdg', 'modem', 'audio'].includes(from));
  expect(pure.filter(({ name }) => /^node:(fs|net|http|child_process|worker_threads)/.test(name))).toEqual([]);
});
