import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import * as library from '../../src/index.ts';
import { OPERATIONS } from '../../src/operations/operations.ts';
import { cardPng } from '../support/card.ts';
import { execute } from '../support/processes.ts';
import { bodyOf, useService } from '../support/service.ts';

const service = useService();
const picture = await cardPng(160, 120);
const { sstv, sstvPreview, cdg, Problem } = library;

/** Names may be added to this list, and never taken from it. */
const PROMISED = `
  AudioConverter ModemDecoder ModemEncoder Problem RESAMPLER_QUALITIES Resampler SstvDecoder SstvEncoder audio cdg cdgKaraoke
  cdgPreview convertSamples modem modemDecode modemProfiles resample sequence sstv sstvDecode sstvModes sstvPreview`;

test('the exports are the promised ones, with a function for every route, and all are documented', () => {
  const names = Object.keys(library).sort();
  expect(names).toEqual(PROMISED.trim().split(/\s+/));
  expect(names).toEqual(
    expect.arrayContaining(
      OPERATIONS.map(({ path }) => path.slice(1).replace(/\/(.)/, (_, letter) => letter.toUpperCase())),
    ),
  );
  const page = readFileSync('docs/using/library.md', 'utf8');
  expect(names.filter((name) => !new RegExp(`\`(new )?${name}[\`(]`).test(page))).toEqual([]);
});

test('importing it starts no server and no thread', async () => {
  const program = `
    let threads = 0;
    process.on('worker', () => threads++);
    await import('slowcast');
    setTimeout(() => console.log(threads, process.getActiveResourcesInfo().filter((kind) => /TCP|MessagePort/.test(kind)).length), 50);`;
  expect(String((await execute(process.execPath, ['--input-type=module', '-e', program], { env: {} })).stdout)).toBe(
    '0 0\n',
  );
});

test('a function gives the bytes of its route, in chunks that can be kept', async () => {
  const options = { mode: 'Robot 12', caption: '漢', bits: 24 };
  const media = await sstv(picture, options);
  const expected = bodyOf(await service.post('/sstv', picture, options));
  expect(media).toMatchObject({
    contentType: 'audio/wav',
    totalBytes: expected.length,
    durationMs: 12910,
    warnings: [{ code: 'missing-glyph', count: 1 }],
  });
  expect((await buffer(media)).equals(expected)).toBe(true);
  await expect(media.bytes()).rejects.toThrow('has been read');
});

test('refusals are Problems, and limits hold only when they are given', async () => {
  await expect(sstv(picture, { mode: 'pd91' })).rejects.toBeInstanceOf(Problem);
  await expect(sstv(picture, {}, { limits: { maxPixels: 100 } })).rejects.toMatchObject({
    status: 413,
    code: 'too-many-pixels',
  });
  expect((await sstv(picture, { leadMs: 3_600_000 })).durationMs).toBeCloseTo(3_715_200, 0);
  await expect(sstvPreview(new Blob([picture]))).rejects.toThrow('"Blob"');
  await expect(cdg({ steps: [] }, {}, { files: { spare: picture } })).rejects.toMatchObject({ code: 'unused-file' });
});

test('slips in a call are named', async () => {
  await expect(sstv(picture, {}, { maxPixels: 5 })).rejects.toThrow('"maxPixels" is not a known option');
  await expect(sstv(picture, {}, { limits: { maxPixel: 5 } })).rejects.toThrow('Did you mean "maxPixels"');
  await expect(sstv(picture, {}, { limits: { maxPixels: 5 } })).rejects.toThrow('raise limits.maxPixels');
  await expect(sstv('photo.jpg')).rejects.toThrow('never as a path');
  await expect(cdg('{"steps": []}', { charset: 'cp1251' })).rejects.toThrow('text already');
  expect((await sstv(picture, {}, { limits: { maxPixels: undefined }, files: { cover: undefined } })).contentType).toBe(
    'audio/wav',
  );
});

test('a signal stops the work', async () => {
  const stop = new AbortController();
  const media = await sstv(picture, {}, { signal: stop.signal });
  stop.abort();
  await expect(media.bytes()).rejects.toThrow('aborted');
});
