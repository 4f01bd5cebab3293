import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { apart, readPicture } from '../../support/read-picture.ts';

const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));

/** A row of 16-bit pixels from values of 0 to 1, with one more chunk. */
async function pngWith(type, body, ...pixels) {
  const raw = { width: pixels.length, height: 1, channels: 3 };
  const values = Uint16Array.from(pixels.flat(), (value) => Math.round(value * 65535));
  const png = await sharp(values, { raw }).toColourspace('rgb16').png().toBuffer();
  const chunk = Buffer.from([0, 0, 0, body.length, ...Buffer.from(type), ...body, 0, 0, 0, 0]);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return Buffer.concat([png.subarray(0, 33), chunk, png.subarray(33)]);
}
const grey = (value) => [value, value, value];

test("a HEIC's primary picture is taken, though it is the second", async () => {
  const { at, codes } = await readPicture(fixture('second-is-primary.heic'), { background: { r: 0, g: 0, b: 0 } });
  expect([apart(at(9, 9), [0, 0, 255]) < 4, codes]).toEqual([true, []]);
});

test('an animated AVIF gives its first frame, and says so', async () => {
  const { at, codes } = await readPicture(fixture('animated-red-blue.avif'));
  expect([apart(at(9, 9), [255, 0, 0]) < 4, codes]).toEqual([true, ['first-picture']]);
});

test("an AVIF in PQ that holds sRGB's red gives that", async () => {
  expect(apart((await readPicture(fixture('pq-red.avif'))).at(9, 9), [255, 0, 0])).toBeLessThan(12);
});

test('a HEIC in PQ is converted too', async () => {
  const file = fixture('red-in-p3.heic');
  // Its profile becomes code points: BT.2020, PQ, and the matrix that it was coded with.
  Buffer.from('nclx\0\x09\0\x10\0\x06\x80', 'latin1').copy(file, file.indexOf('colr') + 4);
  const { at, codes } = await readPicture(file);
  expect([apart(at(9, 9), [255, 0, 0]) < 4, codes]).toEqual([true, ['hdr-picture']]);
});

// The signal levels of reference white and of an 18% grey card are those of ITU-R BT.2408, table 1.
test.each([
  ['PQ', 16, 0.58, 0.38],
  ['HLG', 18, 0.75, 0.38],
])('%s has its white at white, and keeps highlights apart', async (_, transfer, white, card) => {
  const read = async (...values) => readPicture(await pngWith('cICP', [9, transfer, 0, 1], ...values.map(grey)));
  const plain = await read(0, card, white);
  expect([plain.at(0, 0), plain.codes]).toEqual([grey(0), []]);
  expect(apart(plain.at(1, 0), grey(101))).toBeLessThan(3);
  expect(apart(plain.at(2, 0), grey(255))).toBeLessThan(2);
  const bright = await read(card, white, white + 0.05, 0.9);
  const [middle, paper, shine, sun] = [0, 1, 2, 3].map((x) => bright.at(x, 0)[0]);
  expect([middle, paper > 230, shine > paper, sun, bright.codes]).toEqual([
    plain.at(1, 0)[0],
    true,
    true,
    255,
    ['hdr-picture'],
  ]);
});

test('Display P3 by its code point lands on sRGB', async () => {
  const { at } = await readPicture(await pngWith('cICP', [12, 13, 0, 1], [0.9175, 0.2003, 0.1386]));
  expect(apart(at(0, 0), [255, 0, 0])).toBeLessThan(2);
});

test.each([
  ['an unknown colour space', () => pngWith('cICP', [10, 13, 0, 1], grey(1))],
  ['a linear PNG', () => pngWith('gAMA', [0, 1, 0x86, 0xa0], grey(1))],
  ['CMYK with no profile', () => sharp(fixture('red.png')).toColourspace('cmyk').jpeg().toBuffer()],
])('%s is told', async (_, make) => expect((await readPicture(await make())).codes).toEqual(['guessed-colors']));

/** One pixel. Each tag has one or two short values. */
function tiffOf(tags, pixel) {
  const entries = Object.entries({ 256: [1], 257: [1], 258: [8], 262: [2], 273: [8], 277: [3], 279: [3], ...tags });
  const shorts = entries.flatMap(([tag, [a, b]]) => [Number(tag), 3, b ? 2 : 1, 0, a, b ?? 0]);
  const directory = Buffer.from(Uint16Array.from([entries.length, ...shorts, 0, 0]).buffer);
  return Buffer.concat([Buffer.from([0x49, 0x49, 42, 0, 12, 0, 0, 0, ...pixel, 0]), directory]);
}

test.each([
  ['YCbCr', { 262: [6], 530: [1, 1] }, [76, 85, 255]],
  ['Lab', { 262: [8] }, [136, 80, 67]],
])('a TIFF in %s has its colours', async (_, tags, pixel) => {
  expect(apart((await readPicture(tiffOf(tags, pixel))).at(0, 0), [255, 0, 0])).toBeLessThan(6);
});

test.each([
  [{ 258: [12] }, /12-bit/],
  [{ 258: [32] }, /32-bit/],
  [{ 259: [50000] }, /Zstandard/],
  [{ 339: [2] }, /signed/],
  [{ 262: [32803] }, /raw/],
])('a TIFF with %j is named, and not called damaged', (tags, message) =>
  expect(readPicture(tiffOf(tags, [0, 0, 0]))).rejects.toMatchObject({
    status: 415,
    message: expect.stringMatching(message),
  }),
);

test("a raw file's preview is not passed off as its picture", async () => {
  expect((await readPicture(tiffOf({ 254: [1] }, [0, 0, 0]))).warnings[0].detail).toMatch(/1 x 1 preview/);
});
