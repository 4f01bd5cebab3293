import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DIRECTIONS } from '../../src/cdg/scene/scene.ts';
import { cdgraphicsFrames, expectSameFrames, lastPacket } from '../support/cdg.ts';
import { paintPicture, play } from '../support/scene.ts';

const CORNERS = [
  { op: 'rect', x: 0, y: 0, width: 40, height: 31, color: 'red' },
  { op: 'rect', x: 251, y: 170, color: 'lime' },
  { op: 'text', text: 'Top right', align: 'right' },
  { op: 'text', text: 'Bottom left', row: 15 },
];
const scrollsIn = (commands) => commands.filter(({ instruction }) => instruction === 24);

/** What a scroll should make of a frame. */
function shifted(rgb, { direction, distance, wrap, color }) {
  const result = Buffer.alloc(rgb.length, Buffer.from(color ? [0, 0, 255] : [0]));
  const [dx, dy] = [DIRECTIONS[direction].x * distance, DIRECTIONS[direction].y * distance];
  for (let y = 0; y < 192; y++) {
    for (let x = 0; x < 288; x++) {
      const [fromX, fromY] = wrap ? [(x - dx + 2880) % 288, (y - dy + 1920) % 192] : [x - dx, y - dy];
      if (fromX < 0 || fromX >= 288 || fromY < 0 || fromY >= 192) continue;
      for (let channel = 0; channel < 3; channel++)
        result[(y * 288 + x) * 3 + channel] = rgb[(fromY * 288 + fromX) * 3 + channel];
    }
  }
  return result;
}

test.each(['any', 'standard'])('any run of scrolls puts every pixel in its place, for %s players', async (players) => {
  const start = (await play(CORNERS)).at().rgb;
  const scroll = fc
    .tuple(
      fc.constantFrom(...Object.keys(DIRECTIONS), 'up', 'down'),
      fc.oneof(fc.nat(40), fc.constantFrom(12, 24, 200)),
      fc.constantFrom({}, { wrap: true }, { color: 'blue' }),
      fc.constantFrom({}, {}, { smooth: false }),
    )
    .map(([direction, distance, fill, manner]) => ({
      op: 'scroll',
      direction,
      distance,
      speed: 60,
      ...fill,
      ...manner,
    }));
  const lands = async (scrolls) => {
    const { at } = await play([...CORNERS, ...scrolls], { players, border: 'gray' });
    expect(at().rgb.equals(scrolls.reduce(shifted, start))).toBe(true);
  };
  await fc.assert(fc.asyncProperty(fc.array(scroll, { minLength: 1, maxLength: 4 }), lands), { seed: 3, numRuns: 8 });
});

test('a smooth scroll shows each pixel of the way at its time, in cdgraphics too', async () => {
  const step = { op: 'scroll', direction: 'down', distance: 20, speed: 10, at: 1, wrap: true };
  const { at, stream, commands } = await play([...CORNERS, step]);
  const moves = scrollsIn(commands).map(({ position }) => position);
  expect(moves).toEqual(Array.from({ length: 20 }, (_, pixel) => 329 + pixel * 30));
  expect(at(moves[6]).rgb.equals(shifted(at(299).rgb, { ...step, distance: 7 }))).toBe(true);
  expectSameFrames(cdgraphicsFrames, stream, moves.slice(5, 14));
});

test('offsets are zero before a clear, also after a scroll of 7 pixels', async () => {
  const { commands, at } = await play([...CORNERS, { op: 'scroll', distance: 7 }, { op: 'clear' }, ...CORNERS]);
  const clear = commands.findLastIndex(({ instruction }) => instruction === 1);
  expect(commands.slice(clear - 2, clear).map(({ instruction, data }) => [instruction, data[2]])).toEqual([
    [24, 7],
    [24, 0],
  ]);
  expect(at().rgb.equals((await play(CORNERS)).at().rgb)).toBe(true);
});

test('positions count from the window after a scroll that stopped between tiles', async () => {
  const dot = { op: 'rect', x: 100, y: 100, width: 1, height: 1 };
  const frame = (await play([CORNERS[0], { op: 'scroll', distance: 7 }, dot])).at();
  expect([frame.pixel(100, 100), frame.pixel(0, 23), frame.pixel(0, 24)]).toEqual(['#fff', '#f00', '#000']);
});

test('smooth sideways motion needs standard players', async () => {
  const steps = [{ op: 'scroll', direction: 'left', distance: 12, smooth: true }];
  await expect(play(steps)).rejects.toMatchObject({
    status: 422,
    code: 'needs-standard',
    errors: [{ pointer: '/steps/0/smooth' }],
  });
  expect(scrollsIn((await play(steps, { players: 'standard' })).commands)).toHaveLength(12);
  expect(scrollsIn((await play([{ ...steps[0], smooth: undefined }])).commands)).toHaveLength(2);
});

test('a tile in the margin is brought in by the next scroll', async () => {
  const tile = { op: 'tile', row: 16, col: 1, colors: ['red', 'red'], pixels: Array(12).fill(0) };
  const frame = (await play([tile, { op: 'scroll', distance: 24 }])).at();
  expect([frame.pixel(6, 168), frame.pixel(6, 180)]).toEqual(['#f00', '#000']);
});

test('a scroll that drawing holds up says so', async () => {
  const { codes } = await play([{ op: 'scroll', distance: 48, speed: 300, color: 'red' }]);
  expect(codes).toEqual(['slow-scroll']);
});

const plaid = (x, y) =>
  [
    [0, 0, 0],
    [255, 0, 0],
    [0, 255, 255],
    [255, 255, 0],
  ][(Math.floor(x / 7) + Math.floor(y / 5)) % 4];

test.each([
  ['down', 288, 250, [0, 0], [0, 58]],
  ['up', 288, 250, [0, 58], [0, 0]],
  ['right', 330, 192, [0, 0], [42, 0]],
  ['left', 330, 192, [42, 0], [0, 0]],
])('a pan %s goes from one end of the picture to the other', async (direction, width, height, first, last) => {
  const { src } = await paintPicture(width, height, plaid);
  const view = async ([left, top]) => (await paintPicture(288, 192, (x, y) => plaid(left + x, top + y))).pixels;
  const [opening, ending] = [await view(first), await view(last)];
  for (const players of ['any', 'standard']) {
    const { at, commands, codes } = await play([{ op: 'pan', src, direction }], { players });
    expect(at(scrollsIn(commands)[0].position - 1).rgb.equals(opening)).toBe(true);
    expect(at().rgb.equals(ending)).toBe(true);
    expect(codes).toEqual([]);
  }
});

test('for standard players a pan paints while it moves, and so is even once under way', async () => {
  const { src } = await paintPicture(288, 276, plaid);
  const moves = scrollsIn((await play([{ op: 'pan', src, speed: 20 }], { players: 'standard' })).commands).slice(36);
  expect(new Set(moves.slice(1).map(({ position }, at) => position - moves[at].position))).toEqual(new Set([15]));
});

test('a fast pan has two colours for each tile of a last row that is cut', async () => {
  const stripes = (x) => (x % 2 ? [255, 0, 0] : [0, 0, 255]);
  const { src } = await paintPicture(288, 197, stripes);
  for (const direction of ['up', 'down']) {
    const { at } = await play([{ op: 'pan', src, direction, quality: 'fast' }]);
    expect(at().rgb.equals((await paintPicture(288, 192, stripes)).pixels)).toBe(true);
  }
});

test('a pan with nowhere to go says so, and one too long is refused before it is decoded', async () => {
  const { src } = await paintPicture(1, 400, plaid);
  const { codes, stream } = await play([{ op: 'pan', src, direction: 'left', quality: 'fast' }]);
  expect(codes).toEqual(['nothing-to-pan']);
  expect(lastPacket(stream)).toBeLessThan(800);
  await expect(play([{ op: 'pan', src }], {}, { maxSeconds: 3600 })).rejects.toMatchObject({ status: 413 });
});
