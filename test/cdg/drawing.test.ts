import { expect, test } from 'vitest';
import { cdgraphicsFrames, expectSameFrames, spreadOver } from '../support/cdg.ts';
import { play, tilesIn } from '../support/scene.ts';

const final = async (steps, fields?) => (await play(steps, fields)).at().rgb;
const expectSame = async (one, other) => expect((await final(one)).equals(await final(other))).toBe(true);
const text = (words, fields = {}) => ({ op: 'text', text: words, ...fields });
const print = (words) => ({ op: 'print', text: words });
const RED_PANEL = { op: 'rect', width: 100, height: 50, color: 'red' };

function inkBox(frame, color) {
  const points = [];
  for (let y = 0; y < 192; y++) for (let x = 0; x < 288; x++) if (frame.pixel(x, y) === color) points.push([x, y]);
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  return { left: Math.min(...xs), right: Math.max(...xs), top: Math.min(...ys), bottom: Math.max(...ys) };
}

test('a character is one packet, and one that is there already is none', async () => {
  const { commands, codes } = await play([text('Ωж é]', { row: 2, col: 3 }), text('Ωж x]', { row: 2, col: 3 })]);
  expect(tilesIn(commands).map(({ data }) => data.slice(2, 4))).toEqual([
    [3, 4],
    [3, 5],
    [3, 7],
    [3, 8],
    [3, 7],
  ]);
  expect(codes).toEqual([]);
});

test('the glyphs are those of misc-fixed', async () => {
  const [{ data }] = tilesIn((await play([text('A')])).commands);
  expect(data.slice(4)).toEqual([0, 0, 0, 28, 34, 34, 62, 34, 34, 34, 0, 0]);
});

test('text wraps at words, back to its own column', () =>
  expectSame([text('one two three', { col: 40 })], [text('one two', { col: 40 }), text('three', { col: 40, row: 1 })]));

test('text is aligned on the grid', () =>
  expectSame(
    [text('abc', { align: 'center' }), text('abc', { align: 'right', row: 1 })],
    [text('abc', { col: 22 }), text('abc', { col: 45, row: 1 })],
  ));

test('accents, line ends, tabs and joiners are read as they are meant', () =>
  expectSame([text('e\u0301\u200d\r\na\tb')], [text('é\na       b')]));

test('Hebrew runs from right to left', () => expectSame([text('אב')], [text('ב'), text('א', { col: 1 })]));

test('text leaves what is behind it, unless it has a background', async () => {
  const { at } = await play([RED_PANEL, text('i ', { x: 1, y: 1 }), text('i ', { row: 2, background: 'blue' })]);
  expect([at().pixel(1, 1), at().pixel(11, 24), at().pixel(12, 24)]).toEqual(['#f00', '#00f', '#f00']);
});

test('XOR text has its colour on the background, and twice undoes it', async () => {
  const xored = text('Hello there, everyone', { xor: true, color: 'gold' });
  await expectSame([RED_PANEL, xored, xored], [RED_PANEL]);
  const fields = { palette: ['red', 'navy'], background: 'navy' };
  expect((await final([xored], fields)).equals(await final([{ ...xored, xor: false }], fields))).toBe(true);
});

test.each([{ size: 20 }, {}])('an outline surrounds text of %o', async (font) => {
  const frame = (await play([text('HOH', { ...font, y: 60, align: 'center', outline: 'red' })])).at();
  const { left, right, top, bottom } = inkBox(frame, '#fff');
  expect(inkBox(frame, '#f00')).toEqual({ left: left - 1, right: right + 1, top: top - 1, bottom: bottom + 1 });
  expect(Math.abs((left + right) / 2 - 144)).toBeLessThan(5);
});

test.each([
  ['text-overflow', '/steps/0', text('x'.repeat(49), { row: 15 })],
  ['text-overflow', '/steps/0', text('Tall', { size: 40, y: 170 })],
  ['text-overflow', '/steps/0', text('Left', { x: -9 })],
  ['missing-glyph', '/steps/0/text', text('漢')],
  ['missing-glyph', '/steps/0/text', text('漢', { size: 20 })],
  ['missing-glyph', '/steps/0/text', print('😀')],
  ['off-screen', '/steps/0', { ...RED_PANEL, x: 200 }],
])('%s is warned of at %s for %o', async (code, first, step) => {
  expect((await play([step])).warnings).toMatchObject([{ code, first, count: 1 }]);
});

test('text that just fits gives no warning', async () => {
  const steps = [
    text(`${'x'.repeat(48)}\n`, { row: 15, outline: 'red' }),
    text(''),
    text('', { size: 9 }),
    text('Å', { size: 30 }),
  ];
  expect((await play(steps)).codes).toEqual([]);
});

test('print wraps only when the next character comes', () =>
  expectSame(
    [print(`${'x'.repeat(48)}\na`), print('y'.repeat(48))],
    [text(`${'x'.repeat(48)}\na${'y'.repeat(47)}\ny`)],
  ));

test('print scrolls at the bottom, on a line end too', () => {
  const lines = Array.from({ length: 40 }, (_, at) => `line ${at}\n`);
  return expectSame(lines.map(print), [text(lines.slice(-15).join(''))]);
});

test('a line that scrolls the screen costs its characters and one packet, in cdgraphics too', async () => {
  const lines = (count) => play([print('a line\n'.repeat(count))], { background: 'navy', border: 'red' });
  const [some, more] = [await lines(20), await lines(30)];
  expect(more.commands.length - some.commands.length).toBe(10 * 6);
  expectSameFrames(cdgraphicsFrames, more.stream, spreadOver(more.stream, 3));
});

test('print writes over its own characters, and leaves what was behind them', () =>
  expectSame([RED_PANEL, print('88'), { op: 'cursor', row: 0, col: 0 }, print('1 ')], [RED_PANEL, text('1')]));

test('after a full line, a cursor that is given only a row goes to that row', () =>
  expectSame([print(' '.repeat(48)), { op: 'cursor', row: 3 }, print('c')], [{ ...text('c'), row: 3, col: 47 }]));

test('a clear sends the cursor home', () => expectSame([print('a\nb'), { op: 'clear' }, print('c')], [text('c')]));

test('a rect is exact to the pixel, and one that fills the screen is a preset', async () => {
  const { at } = await play([{ op: 'rect', x: 7, y: 13, width: 10, height: 30, color: 'red' }]);
  expect(inkBox(at(), '#f00')).toEqual({ left: 7, right: 16, top: 13, bottom: 42 });
  const whole = await play([{ op: 'rect', color: 'red' }]);
  expect([whole.at().pixel(287, 191), tilesIn(whole.commands).length]).toEqual(['#f00', 48]);
});

test('a tile is one packet, from numbers or from strings', async () => {
  const pixels = ['#.....', '011110', 'X    X', ...Array(9).fill(5)];
  const { commands } = await play([{ op: 'tile', row: -1, col: 48, colors: [3, 4], pixels, xor: true }]);
  expect(commands.slice(4)).toMatchObject([{ instruction: 38, data: [3, 4, 0, 49, 32, 30, 33, ...Array(9).fill(5)] }]);
});

test.each([
  [24, [0, 3, 0]],
  [24, [0, 0, 0]],
  [24, [0, 32, 32]],
  [20, [0, 0, 16]],
  [6, [0, 1, 18, 0]],
  [1, [5, 1]],
])('raw instruction %i with %j needs standard players', async (instruction, data) => {
  const steps = [{ op: 'packet', instruction, data }];
  await expect(play(steps)).rejects.toMatchObject({
    status: 422,
    code: 'needs-standard',
    message: expect.stringContaining('"standard"'),
  });
  const { commands } = await play(steps, { players: 'standard' });
  expect(commands.slice(4)).toEqual([
    { position: 4, instruction, data: [...data, ...Array(16 - data.length).fill(0)] },
  ]);
});
