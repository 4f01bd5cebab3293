import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { cardPng } from './card.ts';

/** Asks a service for one thing from each part that an install could lose: workers, kernel, fonts, codecs and pages. */
export async function expectEveryPartWorks(url) {
  const ask = async (path, body?) => {
    const response = await fetch(url + path, body && { method: 'POST', body });
    const bytes = Buffer.from(await response.arrayBuffer());
    expect(response.status, `${path}: ${bytes.subarray(0, 300)}`).toBe(200);
    return bytes;
  };
  for (const path of ['/', '/playground/main.js', '/docs', '/openapi.yaml']) await ask(path);
  await ask('/sstv/preview', readFileSync('test/media/picture/fixtures/card.heic'));
  const voice = await ask('/sstv?mode=robot8bw&caption=Hi&format=opus', await cardPng(160, 120));
  expect(JSON.parse(String(await ask('/sstv/decode?format=json', voice))).pictures[0].mode).toBe('robot8bw');
  expect(
    String(
      await ask('/modem/decode', await ask('/audio?format=mp3&bitrate=192', await ask('/modem?format=flac', 'hello'))),
    ),
  ).toBe('hello');
  await ask(
    '/cdg/preview',
    JSON.stringify({
      steps: [
        { op: 'text', text: 'Small' },
        { op: 'text', text: 'Large', size: 20, y: 40 },
      ],
    }),
  );
  await ask('/cdg/karaoke', '[00:05.00]One line\n[00:07.00]Another');
}
