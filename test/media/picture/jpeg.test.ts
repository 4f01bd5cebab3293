import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { readPicture } from '../../support/read-picture.ts';
import { waves } from '../../support/scene.ts';

const [WIDTH, HEIGHT] = [100, 96];
const rgb = Buffer.from(
  Array.from({ length: WIDTH * HEIGHT }, (_, at) => waves(at % WIDTH, Math.floor(at / WIDTH))).flat(),
);
const image = () => sharp(rgb, { raw: { width: WIDTH, height: HEIGHT, channels: 3 } });
const hex = (text) => Buffer.from(text, 'hex');
const insert = (file, at, bytes) => Buffer.concat([file.subarray(0, at), bytes, file.subarray(at)]);
const without = (file, from, to) => Buffer.concat([file.subarray(0, from), file.subarray(to)]);
const noise = (length) => Buffer.from(Array.from({ length }, (_, at) => (at * at * 37 + at * 11) % 251));

/** As a webcam sends it: a restart mark after each row of blocks, and no Huffman tables. */
async function webcamFrame(padding, markOf = (row) => row % 8) {
  const strips = await Promise.all(
    Array.from({ length: HEIGHT / 16 }, (_, row) =>
      image()
        .extract({ left: 0, top: 16 * row, width: WIDTH, height: 16 })
        .jpeg({ optimiseCoding: false })
        .toBuffer(),
    ),
  );
  const [frame, tables, scan] = ['ffc0', 'ffc4', 'ffda'].map((marker) => strips[0].indexOf(marker, 0, 'hex'));
  const head = Buffer.concat([strips[0].subarray(0, tables), hex('ffdd00040007'), strips[0].subarray(scan, scan + 14)]);
  head.writeUInt16BE(HEIGHT, frame + 5);
  const rows = strips.flatMap((strip, row) => [
    strip.subarray(scan + 14, -2),
    padding(row),
    Buffer.from([0xff, row === strips.length - 1 ? 0xd9 : 0xd0 + markOf(row)]),
  ]);
  return Buffer.concat([head, ...rows]);
}

async function expectSame(odd, plain, codes = []) {
  const [got, wanted] = [await readPicture(odd), await readPicture(plain)];
  expect([got.data.equals(wanted.data), got.codes]).toEqual([true, codes]);
}

const expectLost = (file) => expect(readPicture(file)).rejects.toMatchObject({ status: 422, code: 'damaged-picture' });

const tidyFrame = await webcamFrame(() => hex(''));

describe("a webcam's frame", () => {
  test.each([
    ['stuffed bytes', (row) => hex('ff00'.repeat(2 * row + 3))],
    ['zeros', () => Buffer.alloc(500)],
    ['fill bytes', () => hex('00'.repeat(20) + 'ff'.repeat(9))],
    ['a few bytes of anything', (row) => noise(12 + row)],
  ])('is whole with %s before its marks', async (_, padding) => expectSame(await webcamFrame(padding), tidyFrame));

  test('is whole with its marks numbered wrongly', async () => {
    await expectSame(
      await webcamFrame(
        () => hex(''),
        (row) => (row + 3) % 8,
      ),
      tidyFrame,
    );
  });

  test('is refused once it has lost a row, or part of one', async () => {
    const padded = await webcamFrame(() => Buffer.alloc(12));
    const [second, third] = ['ffd1', 'ffd2'].map((mark) => padded.indexOf(mark, 0, 'hex'));
    await expectLost(without(padded, second, third));
    await expectLost(without(padded, second + 30, third - 30));
    await expectLost(without(padded, second - 50, third + 50));
  });
});

const KINDS = {
  baseline: await image().jpeg().toBuffer(),
  grey: await image().toColourspace('b-w').jpeg().toBuffer(),
  progressive: await image().jpeg({ progressive: true, quality: 95 }).toBuffer(),
  mozjpeg: await image().jpeg({ mozjpeg: true }).toBuffer(),
};

describe.each(Object.entries(KINDS))('%s', (_, file) => {
  const junkInHeaders = insert(file, file.indexOf('ffc4', 0, 'hex'), hex('010203'));

  test('is whole with padding after every scan', async () => {
    const padded = file.toString('latin1').replace(/\xff[\xc4\xda\xd9]/g, `${'\0'.repeat(33)}$&`);
    await expectSame(Buffer.from(padded, 'latin1'), file);
  });

  test.each([
    ['JFIF 2.0', 'ffe000104a46494600020000000100010000'],
    ['an unknown Adobe transform', 'ffee000e41646f626500640000000007'],
    ['a stray piece of a profile', 'ffe200144943435f50524f46494c4500050201020304'],
  ])('is whole with %s', (_, segment) => expectSame(insert(file, 2, hex(segment)), file));

  test('is read, with a warning, when much that is no filling follows its blocks', () =>
    expectSame(insert(junkInHeaders, -2, noise(300)), file, ['spare-picture-data']));

  test('is refused with a hole in it, harmless slips or none', async () => {
    const middle = file.length >> 1;
    for (const whole of [file, junkInHeaders]) await expectLost(without(whole, middle, middle + 150));
  });
});

test('lost last rows are noticed, though the end mark is there', () => expectLost(without(KINDS.baseline, -42, -2)));

test('a stretch that was overwritten is not taken for padding', async () => {
  const { baseline } = KINDS;
  await expectLost(Buffer.from(baseline).fill(0, 700, 1100));
  await expectLost(Buffer.from(baseline).fill(0, 700));
  const flat = await sharp({ create: { width: 640, height: 480, channels: 3, background: '#808080' } })
    .jpeg()
    .toBuffer();
  expect([flat.includes(Buffer.alloc(999)), (await readPicture(flat)).codes]).toEqual([true, []]);
});

test.each([
  [1, 0xc3, /lossless/],
  [4, 12, /12-bit/],
])('a kind that is not read is named, and not called damaged', async (offset, byte, message) => {
  const at = KINDS.baseline.indexOf('ffc0', 0, 'hex') + offset;
  await expect(readPicture(Buffer.from(KINDS.baseline).fill(byte, at, at + 1))).rejects.toMatchObject({
    status: 415,
    message: expect.stringMatching(message),
  });
});
