import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';

const FORMATS = ['audio', 'dsp', 'core'];
const BELOW_PIPELINE = ['media', 'sstv', 'cdg', 'modem', ...FORMATS];
const OPERATIONS = ['operations', 'pipeline', ...BELOW_PIPELINE];

/** What each folder may import, besides itself. */
const MAY_USE = {
  cli: ['library', 'http', 'station', 'jobs', ...OPERATIONS],
  'index.ts': ['library', ...OPERATIONS],
  library: ['jobs', ...OPERATIONS],
  http: ['jobs', ...OPERATIONS],
  web: [],
  station: ['core'],
  jobs: ['core'],
  operations: ['pipeline', ...BELOW_PIPELINE],
  pipeline: ['media', ...FORMATS],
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
  [/^sharp/, 'media'],
  [/^commander/, 'cli'],
];

const imports = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) =>
    [...readFileSync(join('src', file), 'utf8').matchAll(/(?:from |import\(|^import )'([^']+)'/gm)].map(([, name]) => ({
      file,
      name,
      path: name.startsWith('.') ? join(dirname(file), name) : undefined,
      from: file.split(sep)[0],
      to: name.startsWith('.') ? relative('src', join('src', dirname(file), name)).split(sep)[0] : undefined,
    })),
  );

test('imports point only down the list of folders', () => {
  expect(imports.length).toBeGreaterThan(100);
  expect(imports.filter(({ from, to }) => to && to !== from && !MAY_USE[from].includes(to))).toEqual([]);
});

test('no imports form a circle, not even those of types', () => {
  const cleared = new Set();
  const circles = [];
  const visit = (file, way) => {
    if (way.includes(file)) circles.push([...way.slice(way.indexOf(file)), file].join(' -> '));
    else if (!cleared.has(file)) {
      for (const { path } of imports.filter((entry) => entry.file === file && entry.path)) visit(path, [...way, file]);
      cleared.add(file);
    }
  };
  for (const { file } of imports) visit(file, []);
  expect(circles).toEqual([]);
});

test('every file that the architecture page names is there', () => {
  const named = [
    ...readFileSync('docs/architecture.md', 'utf8').matchAll(/`(?:src\/)?((?!test|src)[\w/-]+\/[\w-]+\.ts)`/g),
  ];
  expect(named.length).toBeGreaterThan(10);
  expect(named.map(([, file]) => file).filter((file) => !existsSync(join('src', file)))).toEqual([]);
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
