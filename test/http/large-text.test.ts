// Text that is far larger than it need be gets its answer from a worker, in bounded memory.
import { expect, test, vi } from 'vitest';
import { parseJson } from '../../src/media/json.ts';
import { readFileRef } from '../../src/pipeline/file-ref.ts';
import { cardPng } from '../support/card.ts';
import { bodyOf, problemOf, useService } from '../support/service.ts';

const service = useService({ SLOWCAST_MAX_STEPS: '10', SLOWCAST_MAX_MEMORY_MB: '100' });

test('the place of a JSON error is found without a list of the lines', () => {
  const split = vi.spyOn(String.prototype, 'split');
  const text = `{${'\n'.repeat(1_000_000)}  x`;
  expect(() => parseJson(text, 'scene')).toThrow('at line 1000001, column 3');
  expect(split.mock.contexts.filter(({ length }) => length > 10_000)).toEqual([]);
});

test.each(['/cdg', '/cdg/preview', '/sequence'])(
  '%s counts the memory of tiny values before it parses them',
  async (path) => {
    const { code, detail } = problemOf(await service.post(path, `{"steps":[${'{},'.repeat(900_000)}{}]}`), 413);
    expect([code, detail]).toEqual(['too-much-memory', expect.stringContaining('SLOWCAST_MAX_MEMORY_MB')]);
  },
);

test('a document with more values than its steps could need is not parsed', () => {
  const limit = { most: 3, code: 'too-many-steps', remedy: 'Split it.' };
  expect(parseJson('[1,"a,b,c",3]', 'scene', limit)).toEqual([1, 'a,b,c', 3]);
  expect(() => parseJson('[1,2,3,4]', 'scene', limit)).toThrow('more than 3 JSON values');
});

test('a large option is read on a worker, and refused if it holds absurdly many values', async () => {
  const run = vi.spyOn(service.pool, 'run');
  const profile = `{"derived":{"a":[${'{},'.repeat(100_000)}{}]}}`;
  expect(problemOf(await service.post('/modem?text=a').field('profile', profile), 413).code).toBe('option-too-large');
  expect(run.mock.calls.map(([{ id }]) => id.name)).toEqual(['readForm']);
});

test('a data: URI reaches the main thread as bytes, once however often it is written', async () => {
  const png = await cardPng(40, 30);
  const src = `data:image/png;base64,${encodeURIComponent(png.toString('base64'))}`;
  const run = vi.spyOn(service.pool, 'run');
  bodyOf(await service.post('/cdg', { steps: [0, 60].map((x) => ({ op: 'image', src, x, width: 24, height: 24 })) }));
  const decoded = run.mock.calls.filter(([{ id }]) => id.name === 'decodePicture');
  expect(decoded.map(([, { source }]) => png.equals(source))).toEqual([true]);
});

test.each([
  ['data:,100%25%20sure%', '100% sure%'],
  ['data:text/plain,%zz%4', '%zz%4'],
  ['DATA:;BASE64,aGk%3D', 'hi'],
])('%s holds %j', (uri, text) => {
  expect(String(readFileRef(uri, '', new Map()).bytes)).toBe(text);
});
