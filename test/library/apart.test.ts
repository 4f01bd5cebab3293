import { expect, test } from 'vitest';
import { cdg, sequence, sstv } from '../../src/index.ts';
import { cardPng } from '../support/card.ts';
import { execute } from '../support/processes.ts';

const circles = '<circle r="999" opacity=".5" style="mix-blend-mode:hue"/>'.repeat(20_000);
const rects = Array.from({ length: 3000 }, (_, at) => ({
  op: 'rect',
  x: at % 5,
  y: 1,
  width: 280,
  height: 190,
  color: at % 16,
}));

// Each would take many seconds, in one task or in many.
test.each([
  ['a scene', (call) => cdg({ steps: rects }, {}, call)],
  [
    'an SVG',
    (call) =>
      sstv(`<svg xmlns="http://www.w3.org/2000/svg" width="80" height="60">${circles}</svg>`, { mode: 'pd290' }, call),
  ],
  ['an MP3', (call) => sequence({ steps: [{ op: 'tone', ms: 3_600_000 }] }, { format: 'mp3' }, call)],
])('a time-out stops %s, since the caller is not frozen', async (_, begin) => {
  await expect(begin({ signal: AbortSignal.timeout(20) })).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('a signal stops the reading of a body', async () => {
  const stop = new AbortController();
  const media = await sstv(await cardPng(160, 120), { mode: 'robot8bw', format: 'flac' }, { signal: stop.signal });
  stop.abort();
  await expect(media.bytes()).rejects.toMatchObject({ name: 'AbortError' });
});

test('a program waits for its call, and ends by itself after it', async () => {
  const program = `import { sstv } from './dist/index.js';
    sstv(Buffer.from('P5 1 1 255 a'), { mode: 'robot8bw', rate: 8000 })
      .then((media) => media.bytes())
      .then(({ length }) => setImmediate(() => console.log(length, process.getActiveResourcesInfo().includes('ProcessWrap'))));`;
  const { stdout, status } = await execute(process.execPath, ['--input-type=module', '-e', program]);
  expect([String(stdout), status]).toEqual([`${44 + 71501 * 2} false\n`, 0]);
});
