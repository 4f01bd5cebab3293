import { expect, test } from 'vitest';
import { shownAs } from '../../src/cdg/color.ts';
import { FLATS } from '../../src/cdg/picture/flats.ts';
import { withMatcher } from '../../src/cdg/picture/matcher.ts';
import { Player } from '../../src/cdg/player.ts';
import { lastPacket } from '../support/cdg.ts';
import { paintPicture, play, psnr, tilesIn, waves } from '../support/scene.ts';

const photo = await paintPicture(288, 192, waves);
const image = (fields = {}) => ({ op: 'image', src: photo.src, ...fields });

async function measure(steps, fields?) {
  const played = await play(steps, fields);
  return { ...played, packets: tilesIn(played.commands).length, db: psnr(played.at().rgb, photo.pixels) };
}

const exact = await measure([image()]);
const distance = (rgb, { r, g, b }) => (rgb[0] - r) ** 2 + (rgb[1] - g) ** 2 + (rgb[2] - b) ** 2;

test('the kernel finds the best flat of each size, as a plain search does', () => {
  const colors = Array.from({ length: 16 }, (_, index) => (index * 0x3b7) & 0xfff);
  const rgbs = Array.from({ length: 72 }, (_, at) => waves(at * 5, at * 3).map(Math.floor));
  const pixels = Uint32Array.from(rgbs, ([r, g, b]) => 0xff000000 | r | (g << 8) | (b << 16));
  const errorOf = (set) =>
    rgbs.reduce(
      (sum, rgb) =>
        sum + Math.min(...colors.map((color, at) => ((set >> at) & 1 ? distance(rgb, shownAs(color)) : Infinity))),
      0,
    );
  const bySize = [1, 2, 3, 4].map((packets) => FLATS.filter((flat) => flat.packets === packets));
  expect(bySize.map(({ length }) => length)).toEqual([16 + 120, 140, 30, 1]);
  const found = withMatcher({ colors, usable: 0xffff }, (matcher) => matcher.renderings(pixels, new Uint8Array(72)));
  expect(found.map(({ error }) => error)).toEqual([
    errorOf(1),
    ...bySize.map((flats) => Math.min(...flats.map(({ set }) => errorOf(set)))),
  ]);
});

test('exact gives every pixel its nearest entry', () => {
  const player = new Player(exact.stream);
  player.playThrough(Infinity);
  const colors = Array.from(player.screen.palette, shownAs);
  const wrong = player.screen.window().filter((index, at) => {
    const rgb = photo.pixels.subarray(at * 3, at * 3 + 3);
    return colors.some((color) => distance(rgb, color) < distance(rgb, colors[index]));
  });
  expect(wrong.length).toBe(0);
});

test('a picture of 16 palette colours comes through untouched', async () => {
  const art = await paintPicture(288, 192, (x, y) => [((x >> 4) % 4) * 85, ((y >> 4) % 4) * 51, 0]);
  expect((await play([{ op: 'image', src: art.src }])).at().rgb.equals(art.pixels)).toBe(true);
});

test('balanced saves packets for half a decibel, and fast takes one a tile', async () => {
  const balanced = await measure([image({ quality: 'balanced' })]);
  expect(balanced.packets).toBeLessThan(exact.packets * 0.8);
  expect(balanced.db).toBeGreaterThan(exact.db - 0.51);
  const fast = tilesIn((await play([image({ quality: 'fast', dither: true })])).commands);
  expect(new Set(fast.map(({ data }) => data[2] * 50 + data[3])).size).toBe(fast.length);
});

test('within keeps to its time, beside a cycle too, and more time gives a better picture', async () => {
  const cycle = { op: 'cycle', index: 9, colors: ['red', 'blue'], everyMs: 20 };
  let previous = 0;
  for (const within of [0.1, 1, 3]) {
    const { commands, db } = await measure([cycle, image({ within, at: 1, dither: within === 1 })]);
    expect(tilesIn(commands).at(-1).position).toBeLessThan(300 + within * 300);
    expect(db).toBeGreaterThan(previous);
    previous = db;
  }
});

test('dithering keeps the mean of a shade that the palette lacks', async () => {
  const { src } = await paintPicture(60, 48, () => [64, 64, 64]);
  const palette = ['black', ...Array(15).fill('white')];
  const mean = async (dither) => {
    const { rgb } = (await play([{ op: 'image', src, fit: 'fill', dither }], { palette })).at();
    return rgb.reduce((sum, level) => sum + level, 0) / rgb.length;
  };
  expect(await mean(false)).toBe(0);
  expect(Math.abs((await mean(true)) - 64)).toBeLessThan(16);
});

test.each([
  ['up', ([row]) => row === 16],
  ['left', ([, col]) => col > 44],
  ['right', ([, col]) => col < 5],
  ['center', ([row, col]) => Math.abs(row - 8.5) < 3 && Math.abs(col - 24.5) < 6],
])('reveal %s starts there, and ends the same in as many packets', async (reveal, isThere) => {
  const { commands, packets, db } = await measure([image({ reveal })]);
  expect(
    tilesIn(commands)
      .slice(0, 40)
      .every(({ data }) => isThere(data.slice(2))),
  ).toBe(true);
  expect([packets, db]).toEqual([exact.packets, exact.db]);
});

test('dissolve scatters, and progressive shows a whole likeness early, neither for an extra packet', async () => {
  const dissolve = await measure([image({ reveal: 'dissolve' })]);
  expect(
    new Set(
      tilesIn(dissolve.commands)
        .slice(0, 150)
        .map(({ data }) => data[2]),
    ).size,
  ).toBeGreaterThan(12);
  const progressive = await measure([image({ reveal: 'progressive' })]);
  expect(psnr(progressive.at(776).rgb, photo.pixels)).toBeGreaterThan(exact.db - 2.5);
  for (const { packets, db } of [dissolve, progressive]) expect([packets, db]).toEqual([exact.packets, exact.db]);
});

test('a picture keeps back the colours that later steps need', async () => {
  const { at } = await play([
    image(),
    { op: 'rect', width: 5, height: 5, color: '#f0f' },
    { op: 'border', color: '#0f0' },
  ]);
  expect(at().pixel(0, 0)).toBe('#f0f');
  expect(psnr(at().rgb.subarray(288 * 3 * 5), photo.pixels.subarray(288 * 3 * 5))).toBeGreaterThan(exact.db - 1);
});

test('a slide needs no clear to have the whole palette, and the same slide again is free', async () => {
  const other = await paintPicture(90, 60, (x, y) => [x * 2, 0, y * 4]);
  const { db } = await measure([{ op: 'image', src: other.src }, { op: 'text', text: 'One', color: 'cyan' }, image()]);
  expect(db).toBe(exact.db);
  expect((await play([image(), image()])).stream.equals(exact.stream)).toBe(true);
});

test.each(['exact', 'fast'])(
  'a %s picture in a box touches nothing around it, or behind its holes',
  async (quality) => {
    const ring = await paintPicture(50, 40, (x, y) => [
      ...waves(x * 5, y * 5),
      Math.hypot(x - 25, y - 20) < 9 ? 0 : 255,
    ]);
    const before = [
      { op: 'rect', width: 70, color: 'red' },
      { op: 'text', text: 'behind '.repeat(40), y: 20 },
    ];
    const was = (await play(before)).at();
    const now = (
      await play([...before, { op: 'image', src: ring.src, x: 45, y: 17, width: 50, height: 40, quality }])
    ).at();
    for (let y = 10; y < 64; y++) {
      for (let x = 38; x < 102; x++) {
        const isCovered = x >= 45 && x < 95 && y >= 17 && y < 57 && Math.hypot(x - 70, y - 37) >= 9;
        if (!isCovered && now.pixel(x, y) !== was.pixel(x, y)) expect.fail(`(${x}, ${y}) changed`);
      }
    }
    expect(now.rgb.equals(was.rgb)).toBe(false);
  },
);

test('pictures side by side share the palette, and one in the place of another takes its entries', async () => {
  const ramp = async (channel) => (await paintPicture(144, 192, (x) => [0, 0, 0].with(channel, 100 + x))).src;
  const [red, green, blue] = await Promise.all([0, 1, 2].map(ramp));
  const half = (src, x) => ({ op: 'image', src, x, width: 144 });
  const { at } = await play([half(red, 0), half(green, 144), half(blue, 144)]);
  const frame = at();
  const shades = (from) => new Set(Array.from({ length: 144 }, (_, x) => frame.pixel(from + x, 50)));
  expect([...shades(0)].join()).toMatch(/^(#[^0]00,?){6,}$/);
  expect([...shades(144)].join()).toMatch(/^(#00[^0],?){6,}$/);
});

test('a picture that stays leaves entries for those that come and go beside it', async () => {
  const slide = async (rgb) => ({ op: 'image', src: (await paintPicture(4, 4, () => rgb)).src, width: 24, height: 24 });
  const { at } = await play([image({ quality: 'fast' }), await slide([128, 128, 110]), await slide([255, 0, 255])]);
  expect(at().pixel(5, 5)).toBe('#f0f');
});

test('contain leaves margins of the background, and cover leaves none', async () => {
  const { src } = await paintPicture(10, 10, () => [255, 0, 0]);
  const edge = async (fit) => {
    const frame = (
      await play(
        [
          { op: 'text', text: '█'.repeat(48) },
          { op: 'image', src, fit },
        ],
        { background: '#008' },
      )
    ).at();
    return [frame.pixel(47, 5), frame.pixel(48, 5)];
  };
  expect([await edge('contain'), await edge('cover')]).toEqual([
    ['#008', '#f00'],
    ['#f00', '#f00'],
  ]);
});

test('a photograph keeps out of entries that cycle', async () => {
  const steps = [image(), { op: 'cycle', indices: [1, 2], seconds: 0.1 }];
  const { at, stream } = await play(steps, { palette: ['black', '#888', '#48a'] });
  expect(at().rgb.equals(at(lastPacket(stream) - 20).rgb)).toBe(true);
});

test('a palette from a picture leaves room for the colours that follow', async () => {
  const { db, at } = await measure([
    { op: 'palette', src: photo.src },
    image(),
    { op: 'rect', width: 1, height: 1, color: '#f0f' },
  ]);
  expect(db).toBeGreaterThan(exact.db - 1);
  expect(at().pixel(0, 0)).toBe('#f0f');
});
