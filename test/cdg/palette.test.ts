import { expect, test } from 'vitest';
import { cdgraphicsFrames, lastPacket } from '../support/cdg.ts';
import { play } from '../support/scene.ts';

const box = (col, color) => ({ op: 'rect', col, width: 6, height: 12, color });
const reds = (count) => Array.from({ length: count }, (_, at) => `#${at.toString(16)}48`);
const boxes = (colors) => colors.map((color, col) => box(col, color));
const row = (frame, count) => Array.from({ length: count }, (_, col) => frame.pixel(col * 6, 0));

test('15 colours fit beside the background, and 15 others after a clear', async () => {
  const blues = reds(15).map((color) => color.replace('48', '0f'));
  const { at } = await play([...boxes(reds(15)), { op: 'clear' }, ...boxes(blues)]);
  expect(row(at(), 16)).toEqual([...blues, '#000']);
});

test('a 17th colour names its step', async () => {
  const steps = [...boxes(reds(15)), box(20, reds(1)[0]), { op: 'text', text: 'x', outline: 'teal', color: 'black' }];
  await expect(play(steps)).rejects.toMatchObject({
    status: 422,
    code: 'too-many-colors',
    errors: [{ pointer: '/steps/16/outline' }],
  });
});

test.each([
  [[...boxes(reds(15)), box(0, 'teal')], {}, 'put a "clear"'],
  [[box(0, 'teal')], { palette: reds(16) }, 'fewer entries'],
  [[{ op: 'clear', color: 'teal' }], { palette: reds(15), border: 15 }, 'fewer entries'],
])('a 17th colour advises a clear only where that helps: %#', async (steps, fields, advice) => {
  await expect(play(steps, fields)).rejects.toThrow(advice);
});

test("the scene's palette fixes indices for CSS colours too, through a clear", async () => {
  const { commands, at } = await play([{ op: 'clear' }, box(0, 'lime'), box(1, 1)], {
    palette: ['black', 'red', 'lime'],
  });
  expect(commands.filter(({ instruction }) => instruction === 6).map(({ data }) => data[0])).toEqual([2, 1]);
  expect(row(at(), 2)).toEqual(['#0f0', '#f00']);
});

test('a full palette needs no black unless the scene asks for it', async () => {
  expect((await play([], { palette: reds(16) })).at().pixel(0, 0)).toBe('#048');
  await expect(play([], { palette: reds(16), background: 'black' })).rejects.toMatchObject({
    errors: [{ pointer: '/background' }],
  });
});

test('a palette step recolours its indices, and no CSS colour', async () => {
  const steps = [box(0, 'gold'), box(1, 1), { op: 'palette', colors: ['red', 'lime', 'blue'] }, box(2, 'blue')];
  expect(row((await play(steps, { background: '#008' })).at(), 4)).toEqual(['#fd0', '#0f0', '#00f', '#008']);
});

test('an index has its colour again after its entry was lent', async () => {
  const steps = [
    { op: 'palette', from: 3, colors: ['cyan'] },
    { op: 'clear' },
    ...boxes(reds(15)),
    { op: 'clear' },
    box(0, 3),
  ];
  expect((await play(steps)).at().pixel(0, 0)).toBe('#0ff');
});

test('repeat sends whole copies', async () => {
  const { commands } = await play([
    { op: 'clear', repeat: 16 },
    { op: 'palette', from: 9, colors: ['red'], repeat: 3 },
  ]);
  expect(commands.slice(0, 16).map(({ instruction, data }) => [instruction, data[1]])).toEqual(
    reds(16).map((_, copy) => [1, copy]),
  );
  expect(commands.slice(16).map(({ instruction }) => instruction)).toEqual([2, 30, 31, 31, 31, 31]);
});

test('a border keeps its colour through a clear, and the bottom row is drawn again under it', async () => {
  const { commands } = await play([
    { op: 'border', color: 'red' },
    { op: 'clear', color: 'navy' },
  ]);
  const sinceClear = commands.slice(commands.findLastIndex(({ instruction }) => instruction === 1));
  expect(sinceClear[1]).toMatchObject({ instruction: 2 });
  expect(sinceClear[1].data[0]).not.toBe(sinceClear[0].data[0]);
  expect(sinceClear.filter(({ instruction, data }) => instruction === 6 && data[2] === 16)).toHaveLength(48);
});

test('a fade is linear, and takes its time', async () => {
  const { at, stream } = await play([box(0, '#c84'), { op: 'fadeOut', at: 1, seconds: 2 }]);
  expect([300, 456, 606, 899].map((packet) => at(packet).pixel(0, 0))).toEqual(['#c84', '#963', '#642', '#000']);
  expect(lastPacket(stream)).toBeLessThan(904);
});

test('what is drawn before a fadeIn stays dark, and a clear ends the dark of a fadeOut', async () => {
  const steps = [
    box(0, 'red'),
    { op: 'fadeOut', at: 1, seconds: 0 },
    { op: 'clear', color: 'blue', at: 2 },
    { op: 'clear', color: 'white', at: 3 },
    box(0, 'lime'),
    { op: 'fadeIn', at: 4 },
  ];
  const { at } = await play(steps);
  expect([299, 599, 610, 902, 905, 1199].map((packet) => at(packet).pixel(0, 0))).toEqual([
    '#f00',
    '#000',
    '#00f',
    '#000',
    '#000',
    '#000',
  ]);
  expect(row(at(), 2)).toEqual(['#0f0', '#fff']);
});

test('a cycle rotates on time while drawing goes on, and the scene waits for it', async () => {
  const cycle = { op: 'cycle', at: 1, indices: [1, 2, 3], everyMs: 250, seconds: 3 };
  const steps = [...boxes([1, 2, 3]), cycle, { op: 'rect', row: 2, color: 'white' }, box(3, 'red')];
  const { at, stream } = await play(steps, { palette: ['black', 'red', 'lime', 'blue'] });
  expect(row(at(374), 3)).toEqual(['#f00', '#0f0', '#00f']);
  expect(row(at(375), 3)).toEqual(['#00f', '#f00', '#0f0']);
  expect(row(at(450), 3)).toEqual(['#0f0', '#00f', '#f00']);
  expect(row(at(), 4)).toEqual(['#f00', '#0f0', '#00f', '#f00']);
  expect(lastPacket(stream)).toBe(1203);
});

test('a cycle steps one entry through a list, through a clear and under a fade', async () => {
  const cycle = { op: 'cycle', at: 1, index: 5, colors: ['#800', '#080'], everyMs: 500, seconds: 4 };
  const steps = [cycle, { op: 'clear' }, box(0, 5), box(1, 'red'), { op: 'fadeOut', at: 3, seconds: 2 }];
  const { at } = await play(steps);
  expect([400, 500, 700, 1210].map((packet) => row(at(packet), 2))).toEqual([
    ['#800', '#f00'],
    ['#080', '#f00'],
    ['#800', '#f00'],
    ['#400', '#800'],
  ]);
});

test('a raw palette packet is not undone', async () => {
  const steps = [
    { op: 'packet', instruction: 31, data: [60, 0] },
    box(0, 8),
    { op: 'fadeOut' },
    { op: 'clear' },
    box(0, 8),
  ];
  expect((await play(steps)).at().pixel(0, 0)).toBe('#f00');
});

test.each([
  ['the background', {}, {}, []],
  ['a CSS colour', { color: 'lime' }, { background: 'lime' }, []],
  ['entry 0', { color: 0 }, { palette: ['blue'], background: 0 }, ['transparency-differs']],
])('transparent makes %s clear in cdgraphics', async (_, step, fields, expected) => {
  const { stream, codes } = await play([box(0, 'red'), { op: 'transparent', ...step }], fields);
  const [rgba] = cdgraphicsFrames(stream, [lastPacket(stream)], { channels: 4 });
  expect([rgba[3], rgba[6 * 4 + 3], codes]).toEqual([255, 0, expected]);
});
