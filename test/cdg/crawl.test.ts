import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { WINDOW_CELLS } from '../../src/cdg/geometry.ts';
import { Player } from '../../src/cdg/player.ts';
import { cdg } from '../../src/library/routes.ts';
import { cdgraphicsFrames, expectSameFrames, lastPacket, ourFrames, spreadOver } from '../support/cdg.ts';
import { play } from '../support/scene.ts';

const lastFrame = async (steps) => {
  const { stream } = await play(steps);
  return ourFrames(stream, [lastPacket(stream)])[0];
};
const movesOf = (stream) =>
  Array.from({ length: stream.length / 24 }, (_, at) => at).filter((at) => stream[at * 24 + 1] === 24);
/** Whether a picture is ever on the screen. */
const everShows = (stream, frame) => ourFrames(stream, movesOf(stream)).some((shown) => shown.equals(frame));

describe('crawl', () => {
  const LOOK = { text: 'Ågot, jump\nqueue', size: 20, color: 'gold', outline: 'red' };

  test.each([
    ['credits', { ...LOOK, speed: 100 }, { ...LOOK, x: 6, width: 276, y: 40, align: 'center' }],
    [
      'credits on the right',
      { text: 'a\n\nb', align: 'right', speed: 100 },
      { text: 'a\n\nb', width: 282, y: 40, align: 'right' },
    ],
    [
      'a ticker',
      { ...LOOK, text: 'News', direction: 'left', y: 7, speed: 200 },
      { ...LOOK, text: 'News', x: 60, y: 7 },
    ],
    ['a ticker to the right', { text: 'a\nb', direction: 'right', speed: 200 }, { text: 'a    b', col: 9, row: 7 }],
  ])('shows %s as text would, and leaves the screen empty', async (_, crawl, text) => {
    const { stream, codes } = await play([
      { op: 'rect', width: 9, color: 'blue' },
      { op: 'crawl', ...crawl },
    ]);
    const { stream: alone } = await play([{ op: 'crawl', ...crawl }]);
    expect(everShows(alone, await lastFrame([{ op: 'text', ...text }]))).toBe(true);
    expect([ourFrames(stream, [lastPacket(stream)])[0].some(Boolean), codes]).toEqual([false, []]);
    expectSameFrames(cdgraphicsFrames, stream, spreadOver(stream, 12));
  });

  test.each(['left', 'up'])('loses no letter of a long text that goes %s', async (direction) => {
    const text = 'ab cd  efg '.repeat(900);
    const { stream } = await play([{ op: 'crawl', text, direction, speed: 3600 }]);
    const player = new Player(stream);
    const across = WINDOW_CELLS.filter(({ row, col }) => (direction === 'up' ? row === 8 : row === 7 && col === 20));
    let letters = 0;
    for (const move of movesOf(stream)) {
      player.playThrough(move);
      if (player.screen.offsetY === 0)
        letters += across.filter((cell) => player.screen.tile(cell).some(Boolean)).length;
    }
    expect(letters).toBe(900 * 7);
  });

  test('joins the pieces of a ticker without a seam', async () => {
    const text = Array.from({ length: 60 }, (_, number) => `no ${number}`).join(' ');
    const { stream } = await play([{ op: 'crawl', text, direction: 'left', size: 16, y: 0, speed: 600 }]);
    expect(
      everShows(
        stream,
        await lastFrame([
          { op: 'text', text, size: 16, x: -1080, width: 2048 },
          { op: 'rect', y: 19, color: 'black' },
        ]),
      ),
    ).toBe(true);
  });

  test.each([
    [{ y: 5 }, 400, '/steps/0/y'],
    [{ direction: 'left', align: 'left' }, 400, '/steps/0/align'],
    [{ direction: 'left', smooth: true }, 422, '/steps/0/smooth'],
    [{ text: 'line\n'.repeat(100_000) }, 413, '/steps/0'],
  ])('refuses case %#', async (fields, status, pointer) => {
    const playing = play([{ op: 'crawl', text: 'x', ...fields }], {}, { maxSeconds: 3600 });
    await expect(playing).rejects.toMatchObject({ status, errors: [{ pointer }] });
  });
});

describe('what is drawn after a fadeOut', () => {
  const [out, back, clear, text] = [{ op: 'fadeOut' }, { op: 'fadeIn' }, { op: 'clear' }, { op: 'text', text: 'x' }];
  const crawl = { op: 'crawl', text: 'x', speed: 300 };

  test.each([
    [[out, text], true],
    [[out, { op: 'rect' }, clear, text], true],
    [[out, text, clear, back], true],
    [[out, crawl, back], true],
    [[out, text, back], false],
    [[out, clear, text], false],
    [[text, out, clear, text, back, out], false],
  ])('is warned of if it is never seen: %j', async (steps, isLost) => {
    expect((await play(steps)).codes).toEqual(isLost ? ['never-visible'] : []);
  });
});

describe('proportional text', () => {
  test('that is mostly off the screen shows the same part as it would of a shorter text', async () => {
    const step = { op: 'text', size: 40, outline: 'red', x: -700, y: -300 };
    const words = (count) => Array.from({ length: count }, (_, number) => `word${number}`).join(' ');
    expect(
      (await lastFrame([{ ...step, text: words(2000) }])).equals(await lastFrame([{ ...step, text: words(80) }])),
    ).toBe(true);
    expect((await play([{ ...step, text: 'x' }])).codes).toEqual(['text-overflow']);
  });

  test('is drawn in the part "font", which is refused where nothing uses it', async () => {
    const files = { font: readFileSync('node_modules/dejavu-fonts-ttf/ttf/DejaVuSerif.ttf') };
    const scene = { steps: [{ op: 'text', text: 'Tonight', size: 30 }] };
    expect(await (await cdg(scene, {}, { files })).bytes()).not.toEqual(await (await cdg(scene)).bytes());
    await expect(cdg({ steps: [{ op: 'text', text: 'x' }] }, {}, { files })).rejects.toMatchObject({
      code: 'unused-file',
    });
  });
});
