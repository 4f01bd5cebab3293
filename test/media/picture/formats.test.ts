import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { MODES } from '../../../src/sstv/modes.ts';
import { cardPng, cardRgb, pixelsOf } from '../../support/card.ts';
import { bmpOf, inEveryFormat } from '../../support/picture-files.ts';
import { slowcast } from '../../support/processes.ts';
import { bodyOf, problemOf, useService } from '../../support/service.ts';
import { psnrDb } from '../../support/signal.ts';

const service = useService({ SLOWCAST_MAX_PIXELS: '4000000' });
const card = await cardRgb(160, 120);
const image = () => sharp(card, { raw: { width: 160, height: 120, channels: 3 } });
const files = {
  ...(await inEveryFormat(card, 160, 120)),
  heic: readFileSync(new URL('fixtures/card.heic', import.meta.url)),
};
const ask = (file, query = {}) => service.post('/sstv/preview', file, { mode: 'robot12', ...query });
const frameOf = async (file, query = {}) => pixelsOf(bodyOf(await ask(file, query)));
const plain = (width, height, background, channels = 3) => sharp({ create: { width, height, channels, background } });
const svg = (width, height, body) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">${body}</svg>`;
const [WHITE, BLACK, RED] = [
  [255, 255, 255],
  [0, 0, 0],
  [255, 0, 0],
];

describe('formats', () => {
  test.each(Object.keys(files))('%s gives the picture', async (name) => {
    const lossy = /jpeg|gif|avif|heic/.test(name);
    expect(psnrDb((await frameOf(files[name])).data, card)).toBeGreaterThan(lossy ? 30 : 99);
  });

  test.each([
    ['a palette', () => image().png({ palette: true, effort: 1, dither: 0 }), 30],
    ['opaque alpha', () => image().ensureAlpha().png(), 99],
    ['16 bits', () => image().toColourspace('rgb16').png(), 99],
    ['16 bits and alpha', () => image().ensureAlpha().toColourspace('rgb16').png(), 99],
    ['Display P3', () => image().withIccProfile('p3').png(), 45],
    ['Display P3 in 16 bits', () => image().toColourspace('rgb16').withIccProfile('p3').png(), 45],
    ['CMYK', () => image().withIccProfile('cmyk').toColourspace('cmyk').jpeg({ quality: 95 }), 20],
  ])('a picture with %s lands on its sRGB original', async (_, make, floorDb) => {
    expect(psnrDb((await frameOf(await make().toBuffer())).data, card)).toBeGreaterThan(floorDb);
  });

  test('a HEIC in Display P3 lands on its sRGB original', async () => {
    const [red, green] = (await frameOf(readFileSync(new URL('fixtures/red-in-p3.heic', import.meta.url)))).at(80, 60);
    // The file holds 234, 51, 35.
    expect([red > 250, green < 20]).toEqual([true, true]);
  });

  test('grey in every depth gives the audio of its RGB twin', async () => {
    const grey = await image().toColourspace('b-w').raw().toBuffer();
    const from = () => sharp(grey, { raw: { width: 160, height: 120, channels: 1 } });
    const audio = async (file) => bodyOf(await service.post('/sstv', file, { mode: 'robot12', rate: 8000 }));
    const expected = await audio(await from().toColourspace('srgb').png().toBuffer());
    const twins = {
      grey: await from().toColourspace('b-w').png().toBuffer(),
      alpha: await from().toColourspace('b-w').ensureAlpha().png().toBuffer(),
      deep: await from().toColourspace('grey16').png().toBuffer(),
      pgm: Buffer.concat([Buffer.from('P5 160 120 255\n'), grey]),
      deepPgm: Buffer.concat([
        Buffer.from('P5 160 120 65535\n'),
        Buffer.from([...grey].flatMap((value) => [value, value])),
      ]),
    };
    for (const [name, file] of Object.entries(twins)) expect((await audio(file)).equals(expected), name).toBe(true);
  });

  test('PBM is black where its bits are set', async () => {
    for (const file of ['P1 2 1 10', Buffer.from('P4 2 1\n\x80', 'latin1')]) {
      const { at } = await frameOf(file, { fit: 'fill', kernel: 'nearest' });
      expect([at(0, 0), at(159, 119)]).toEqual([BLACK, WHITE]);
    }
  });

  test.each([1, 2, 3, 4, 5, 6, 7, 8])(
    'EXIF orientation %i comes out upright, however it is fitted',
    async (orientation) => {
      const [angle, mirrored] = [
        [0, false],
        [0, true],
        [180, false],
        [180, true],
        [90, true],
        [270, false],
        [270, true],
        [90, false],
      ][orientation - 1];
      const upright = await cardPng(60, 480);
      const turned = await sharp(upright).rotate(angle).toBuffer();
      const stored = await sharp(turned)
        .flop(mirrored)
        .withMetadata({ orientation })
        .jpeg({ quality: 98, chromaSubsampling: '4:4:4' })
        .toBuffer();
      for (const fit of ['contain', 'cover', 'fill']) {
        expect(
          psnrDb((await frameOf(stored, { fit })).data, (await frameOf(upright, { fit })).data),
          fit,
        ).toBeGreaterThan(35);
      }
    },
  );

  test('a JPEG with a trailer, or without its end mark, is whole', async () => {
    for (const jpeg of [files.jpeg, files['progressive jpeg']]) {
      const { data } = await frameOf(jpeg);
      for (const file of [
        Buffer.concat([jpeg, Buffer.from('a phone appends a video')]),
        jpeg.subarray(0, -2),
        jpeg.subarray(0, -1),
      ]) {
        expect((await frameOf(file)).data.equals(data)).toBe(true);
      }
    }
  });

  test("a JPEG with a camera's harmless slips is whole", async () => {
    const { jpeg } = files;
    const [tables, scan] = ['ffc4', 'ffda'].map((marker) => jpeg.indexOf(marker, 0, 'hex'));
    const slips = {
      junk: Buffer.concat([jpeg.subarray(0, tables), Buffer.from([0, 1, 2]), jpeg.subarray(tables)]),
      zeroedScan: Buffer.from(jpeg).fill(0, scan + 11, scan + 14),
      padded: Buffer.concat([jpeg.subarray(0, -2), Buffer.alloc(40), jpeg.subarray(-2)]),
    };
    for (const [name, file] of Object.entries(slips))
      expect((await frameOf(file)).data.equals((await frameOf(jpeg)).data), name).toBe(true);
  });

  test('an SVG is read however it was saved, and drawn at the size it is sent', async () => {
    const drawing = `<!-- é -->${svg(4, 3, '<rect width="2" height="3" fill="red"/>')}`;
    const saved = [
      `\ufeff${drawing}`,
      Buffer.from(`\ufeff<?xml version="1.0" encoding="UTF-16"?>${drawing}`, 'utf16le'),
      Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>\r\n${drawing}`, 'latin1'),
    ];
    for (const file of [drawing, ...saved]) {
      const { at } = await frameOf(file);
      expect([at(78, 60), at(81, 60)]).toEqual([RED, BLACK]);
    }
  });

  test('an SVG reads no file of the server', async () => {
    const href = new URL('fixtures/red.png', import.meta.url);
    expect((await pixelsOf(readFileSync(href))).at(0, 0)).toEqual(RED);
    const response = await ask(svg(160, 120, `<image width="160" height="120" href="${href}"/>`));
    expect((await pixelsOf(bodyOf(response))).at(80, 60)).toEqual(BLACK);
    expect(response.headers['x-warning']).toMatch(/^linked-picture/);
  });

  test('an SVG with filters is drawn', async () => {
    const blurred =
      '<filter id="f"><feGaussianBlur stdDeviation="1"/></filter><rect width="800" height="616" fill="red" filter="url(#f)"/>';
    expect((await frameOf(svg(800, 616, blurred))).at(80, 60)).toEqual(RED);
  });
});

describe('fitting', () => {
  const sizes = [...new Map(MODES.map((mode) => [`${mode.width}x${mode.height}`, mode])).values()];

  test.each(sizes.map(({ id, width, height }) => [id, width, height]))(
    '%s takes %i x %i pixel for pixel',
    async (mode, width, height) => {
      const frame = await frameOf(await cardPng(width, height), { mode });
      expect([frame.width, frame.height, frame.data.equals(await cardRgb(width, height))]).toEqual([
        width,
        height,
        true,
      ]);
    },
  );

  test.each([
    ['contain', 640, 480, [WHITE, WHITE]],
    ['contain', 640, 120, [WHITE, RED]],
    ['contain', 120, 640, [RED, WHITE]],
    ['contain', 1, 20000, [RED, WHITE]],
    ['contain', 1, 1, [RED, WHITE]],
    ...['cover', 'fill'].flatMap((fit) =>
      [
        [640, 480],
        [300, 120],
        [120, 640],
        [1, 20000],
        [20000, 1],
      ].map((size) => [fit, ...size, [WHITE, WHITE]]),
    ),
  ])('%s of %i x %i leaves the right margins', async (fit, width, height, leftAndTop) => {
    const frame = await frameOf(await plain(width, height, 'white').png().toBuffer(), { fit, background: 'red' });
    expect([frame.width, frame.height, frame.at(0, 60), frame.at(79, 0)]).toEqual([160, 120, ...leftAndTop]);
  });

  test.each(['contain', 'cover'])('a disc stays round in a double-height mode with %s', async (fit) => {
    const frame = await frameOf(svg(500, 500, '<circle cx="250" cy="250" r="150" fill="#fff"/>'), {
      mode: 'martin4',
      fit,
      aspect: 'display',
    });
    const lit = (length, at) =>
      Array.from({ length }, (_, index) => at(index)[0]).filter((value) => value > 127).length;
    expect(frame.height).toBe(256);
    expect(Math.abs(lit(320, (x) => frame.at(x, 128)) - lit(256, (y) => frame.at(160, y)))).toBeLessThanOrEqual(2);
  });

  test('a coloured background stays coloured behind grey pictures of any depth', async () => {
    for (const space of ['srgb', 'b-w', 'grey16', 'rgb16']) {
      const clear = await plain(60, 120, '#8880', 4).toColourspace(space).png().toBuffer();
      const solid = await plain(60, 120, '#888').toColourspace(space).png().toBuffer();
      const [behind, beside] = [
        await frameOf(clear, { background: 'f00' }),
        await frameOf(solid, { background: 'f00' }),
      ];
      expect([behind.at(80, 60), behind.at(0, 0), beside.at(80, 60), beside.at(0, 0)], space).toEqual([
        RED,
        RED,
        [136, 136, 136],
        RED,
      ]);
    }
  });

  test('each kernel gives its own picture', async () => {
    const small = await cardPng(40, 30);
    const frames = await Promise.all(['nearest', 'cubic', 'lanczos'].map((kernel) => frameOf(small, { kernel })));
    expect(frames[0].at(0, 50)).toEqual(frames[0].at(1, 50));
    const large = await cardPng(400, 300);
    const shrunk = await Promise.all(['nearest', 'cubic', 'lanczos'].map((kernel) => frameOf(large, { kernel })));
    expect(new Set(shrunk.map(({ data }) => data.toString('hex'))).size).toBe(3);
  });
});

describe('captions', () => {
  const grey = svg(320, 256, '<rect width="320" height="256" fill="#808080"/>');
  const captioned = (caption, query = {}) => frameOf(grey, { mode: 'pd90', caption, ...query });
  const inkRows = ({ height, width, at }) =>
    Array.from({ length: height }, (_, y) => y).filter((y) =>
      Array.from({ length: width }, (_, x) => at(x, y)[0]).includes(255),
    );

  test('are drawn at the top or the bottom, large enough to read', async () => {
    const [top, bottom] = [
      inkRows(await captioned('N0CALL')),
      inkRows(await captioned('N0CALL', { captionPosition: 'bottom' })),
    ];
    expect(top.length).toBeGreaterThan(16);
    expect([top.at(-1) < 48, bottom[0] > 208]).toEqual([true, true]);
    expect(inkRows(await captioned('N0CALL', { mode: 'martin4' })).length).toBeLessThan(top.length * 0.6);
  });

  test('have real glyphs, and markup stays text', async () => {
    const texts = ['b', '<b>b</b>', '&', '&amp;', 'Ж', 'Я', '"\'\\'];
    const frames = await Promise.all(texts.map((caption) => captioned(caption)));
    expect(new Set(frames.map(({ data }) => data.toString('hex'))).size).toBe(texts.length);
  });

  test('are the same on a machine with no fonts', async () => {
    const env = { FONTCONFIG_FILE: '/dev/null', FONTCONFIG_PATH: '/nonexistent' };
    const { stdout } = await slowcast('sstv preview - - --mode pd90 --caption ØЖ'.split(' '), { input: grey, env });
    expect((await pixelsOf(stdout)).data.equals((await captioned('ØЖ')).data)).toBe(true);
  });

  test('warn of a missing glyph, which strict makes a refusal', async () => {
    expect((await ask(grey, { caption: 'CQ 漢' })).headers['x-warning']).toMatch(
      /^missing-glyph; count=1; first="caption"; detail=".*U\+6F22/,
    );
    expect(problemOf(await ask(grey, { caption: 'CQ 漢', strict: true }), 422).code).toBe('strict');
  });

  test('wrap, and are refused when they cannot fit', async () => {
    expect(inkRows(await captioned('word '.repeat(40))).at(-1)).toBeGreaterThan(48);
    expect(problemOf(await ask(grey, { caption: 'WORD '.repeat(100) }), 422).code).toBe('caption-too-long');
  });
});

describe('bad pictures', () => {
  test('a JPEG that lost picture data is refused, wherever it was cut', async () => {
    for (const jpeg of [files.jpeg, files['progressive jpeg']]) {
      const scans = [...jpeg.toString('latin1').matchAll(/\xff[\xda\xc4]/g)].map(({ index }) => index);
      for (const end of [...scans, jpeg.length >> 1, jpeg.length - 40, jpeg.length - 12]) {
        expect((await ask(jpeg.subarray(0, end))).status, `cut at ${end} of ${jpeg.length}`).toBe(422);
      }
    }
  });

  test.each(Object.keys(files))('%s that lost its second half is refused', async (name) => {
    expect(problemOf(await ask(files[name].subarray(0, files[name].length >> 1)), 422).code).toBe('damaged-picture');
  });

  test.each(Object.keys(files))('%s cut or changed anywhere gives a picture or a 4xx', async (name) => {
    const file = files[name];
    const place = fc.oneof(fc.nat(Math.min(200, file.length - 1)), fc.nat(file.length - 1));
    await fc.assert(
      fc.asyncProperty(place, fc.option(fc.nat(255), { freq: 2 }), async (at, byte) => {
        const { status } = await ask(byte === null ? file.subarray(0, at) : Buffer.from(file).fill(byte, at, at + 1));
        expect([200, 400, 413, 415, 422]).toContain(status);
      }),
      { seed: 3, numRuns: 25 },
    );
  });

  test('a picture past the pixel limit is refused from its header, in every format', async () => {
    const patched = (file, patch) => {
      const copy = Buffer.from(file);
      patch(copy);
      return copy;
    };
    const declaresSize = (file) =>
      patched(file, (copy) => [12, 8].map((offset) => copy.writeUInt32BE(3000, copy.indexOf('ispe') + offset)));
    const huge = {
      png: patched(files.png, (copy) => {
        copy.writeUInt32BE(100_000, 16);
        copy.writeUInt32BE(crc32(copy.subarray(12, 29)), 29);
      }),
      jpeg: patched(files.jpeg, (copy) => copy.writeUInt16BE(60_000, copy.indexOf('ffc0', 0, 'hex') + 7)),
      gif: await plain(2100, 2000, 'red').gif({ effort: 1, colours: 2 }).toBuffer(),
      webp: await plain(2100, 2000, 'red').webp({ effort: 0 }).toBuffer(),
      tiff: await plain(2100, 2000, 'red').tiff().toBuffer(),
      avif: declaresSize(files.avif),
      heic: declaresSize(files.heic),
      svg: svg(30000, 30000, ''),
      vastSvg: svg(1e12, 1e12, ''),
      bmp: patched(bmpOf(card, 160, 120), (copy) => copy.writeInt32LE(-100_000, 22)),
      ppm: 'P6 100000 100000 255\n',
    };
    for (const [name, file] of Object.entries(huge)) {
      const response = await ask(file);
      expect([name, response.status, String(response.body)]).toEqual([
        name,
        413,
        expect.stringContaining('SLOWCAST_MAX_PIXELS'),
      ]);
    }
  });

  test('what is no picture is named, beside the formats that are read', async () => {
    expect(problemOf(await ask('%PDF-1.7\n'), 415).detail).toMatch(/a PDF.*PNG, JPEG/);
    expect(problemOf(await ask('<!DOCTYPE html>\n<html><svg></svg>'), 415).code).toBe('unsupported-picture');
  });
});
