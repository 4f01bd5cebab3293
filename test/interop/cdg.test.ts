import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { looksLikeStream } from '../../src/cdg/sniff.ts';
import { cdgraphicsFrames, expectSameFrames, ffmpegFrames, lastPacket, ourFrames, spreadOver } from '../support/cdg.ts';
import { corpus, run } from '../support/outside.ts';
import { anyScene, EXAMPLE_SCENES, momentsOf, play } from '../support/scene.ts';

test.each(EXAMPLE_SCENES)('ffmpeg shows $name as we do, in scrolls and fades too', async ({ scene }) => {
  const { stream } = await play(scene.steps, scene);
  expectSameFrames(ffmpegFrames, stream, momentsOf(stream, 12));
});

test('ffmpeg and cdgraphics show random scenes as we do', async () => {
  const agrees = async (scene) => {
    const { stream } = await play(scene.steps, scene);
    for (const judge of [ffmpegFrames, cdgraphicsFrames]) expectSameFrames(judge, stream, momentsOf(stream, 6));
  };
  await fc.assert(fc.asyncProperty(anyScene('any'), agrees), { seed: 11, numRuns: 40 });
});

test('ffmpeg shows a terminal that scrolls as we do, under a border and before a scroll back', async () => {
  const text = Array.from({ length: 40 }, (_, line) => `line ${line}\n`).join('');
  const steps = [
    { op: 'scroll', distance: 5, color: 'teal' },
    { op: 'print', text },
    { op: 'border', color: 'gold' },
    { op: 'print', text },
    { op: 'scroll', direction: 'downLeft', distance: 24, speed: 100, wrap: true },
  ];
  const { stream } = await play(steps, { background: 'navy', border: 'red' });
  expectSameFrames(ffmpegFrames, stream, spreadOver(stream, 30));
});

test.each([
  { direction: 'up', size: 22, outline: 'red' },
  { direction: 'up', smooth: false },
  { direction: 'left', size: 40, outline: 'red', y: 150 },
  { direction: 'right' },
])('ffmpeg and cdgraphics show the crawl %j as we do, after a scroll that stopped between tiles', async (crawl) => {
  const steps = [
    { op: 'text', text: 'Before' },
    { op: 'scroll', distance: 5 },
    { op: 'crawl', text: 'Thanks to all\nwho sang tonight', speed: 60, ...crawl },
  ];
  const { stream } = await play(steps, { background: 'navy', border: 'gold' });
  for (const judge of [ffmpegFrames, cdgraphicsFrames]) expectSameFrames(judge, stream, spreadOver(stream, 40));
});

test("ffmpeg's video lasts as long as a scene that ends in a wait", async () => {
  const { stream } = await play([{ op: 'text', text: 'The end' }], { duration: 7 });
  const video = run('ffmpeg', '-v error -f cdg -i - -vf fps=25,scale=1:1 -pix_fmt gray -f rawvideo -'.split(' '), {
    input: stream,
  });
  expect(Math.abs(video.length - 7 * 25)).toBeLessThanOrEqual(1);
});

test('ffmpeg makes the transparent colour clear, and no other', async () => {
  const { stream } = await play([{ op: 'transparent' }, { op: 'rect', width: 6, color: 'red' }]);
  const [rgba] = ffmpegFrames(stream, [lastPacket(stream)], { channels: 4 });
  expect([rgba[3], rgba[6 * 4 + 3]]).toEqual([255, 3]);
});

test('our player ends each player case on its picture', async () => {
  const names = readdirSync(corpus('cdg/player-cases')).filter((name) => name.endsWith('.cdg'));
  expect(names.length).toBeGreaterThan(20);
  for (const name of names) {
    const stream = readFileSync(corpus('cdg/player-cases', name));
    const expected = await sharp(corpus('cdg/player-cases', name.replace('.cdg', '.png')))
      .removeAlpha()
      .raw()
      .toBuffer();
    expect(looksLikeStream(stream) && ourFrames(stream, [lastPacket(stream)])[0].equals(expected), name).toBe(true);
  }
});

test.each(['BrotherJohn.cdg', 'cdgmagic-sample04.cdg'])('our player shows %s as ffmpeg does', (name) => {
  const stream = readFileSync(corpus('cdg/cdg', name));
  expectSameFrames(ffmpegFrames, stream, spreadOver(stream, 8));
});
