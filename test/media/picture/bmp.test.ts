import { expect, test } from 'vitest';
import { readPicture } from '../../support/read-picture.ts';

/** `table` and `body` are in hexadecimal. */
function bmp(width, height, bits, compression, table, body) {
  const head = Buffer.alloc(54);
  head.write('BM');
  const fields = { 10: 54 + table.length / 2, 14: 40, 18: width, 22: height, 26: bits * 65536 + 1, 30: compression };
  for (const [at, value] of Object.entries(fields)) head.writeInt32LE(value, Number(at));
  return Buffer.concat([head, Buffer.from(table + body.replaceAll(' ', ''), 'hex')]);
}

const RED_GREEN = '0000ff0000ff0000';
const COLORS = { ff0000: 'R', '00ff00': 'G', '0000ff': '-', ffffff: 'W', '000000': 'K' };
/** Row by row from the top, with a dash where the background shows. */
const sketchOf = async (file) => (await readPicture(file)).data.toString('hex').replace(/.{6}/g, (rgb) => COLORS[rgb]);

test.each([
  ['555', bmp(2, 1, 16, 0, '', 'ff7f 007c'), 'WR'],
  ['565', bmp(2, 1, 16, 3, '00f80000e00700001f000000', 'ffff e007'), 'WG'],
  ['4444', bmp(2, 1, 16, 6, '000f0000f00000000f00000000f00000', 'ffff ff0f'), 'W-'],
  ['10 bits a channel', bmp(1, 1, 32, 3, '0000f03f00fc0f00ff030000', 'ffffff3f'), 'W'],
  ['alpha that is zero throughout', bmp(1, 1, 32, 6, '0000ff0000ff0000ff000000000000ff', '0000ff00'), 'R'],
  ['top row first, with no last padding', bmp(1, -2, 24, 0, '', '0000ff00 00ff00'), 'RG'],
  ['2 bits, and an index past the palette', bmp(3, 1, 2, 0, RED_GREEN, '1c000000'), 'RGK'],
  ["ImageMagick's padded runs", bmp(3, 2, 8, 1, RED_GREEN, '0300 0101 0000 0401 0000 0001'), 'GGGRRR'],
  ['runs with a move and a literal', bmp(4, 2, 8, 1, RED_GREEN, '0002 0101 0003 00010000 0001'), '-RGR----'],
  ['runs of 4 bits, with no end mark', bmp(6, 1, 4, 2, RED_GREEN, '0301 0003 1100'), 'RGRGGR'],
])('%s', async (_, file, sketch) => expect(await sketchOf(file)).toBe(sketch));

test('runs that stop short are damage, and a JPEG inside is not', async () => {
  await expect(readPicture(bmp(3, 2, 8, 1, RED_GREEN, '0300 0000 0101'))).rejects.toMatchObject({ status: 422 });
  await expect(readPicture(bmp(3, 2, 0, 4, '', 'ffd8ff'))).rejects.toMatchObject({ status: 415 });
});

test('spare bits that may be alpha are told', async () => {
  expect((await readPicture(bmp(2, 1, 32, 0, '', '000000ff 000000ff'))).codes).toEqual([]);
  expect((await readPicture(bmp(2, 1, 32, 0, '', '000000ff 00000000'))).codes).toEqual(['guessed-colors']);
});
