import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { readPicture } from '../../support/read-picture.ts';
import { paintPicture, play, waves } from '../../support/scene.ts';
import { bodyOf, useService } from '../../support/service.ts';

const service = useService();
const svg = (body) => `<svg xmlns="http://www.w3.org/2000/svg" width="96" height="96">${body}</svg>`;
const uriOf = (drawing) => `data:image/svg+xml,${encodeURIComponent(drawing)}`;
const ring = (stroke, fill = 'none') =>
  svg(`<circle cx="48" cy="48" r="40" stroke-width="4" stroke="${stroke}" fill="${fill}"/>`);
const warningOf = (response) => bodyOf(response) && response.headers['x-warning'];

describe('a drawing that vanishes into what is behind it', () => {
  const onBlack = async (file) => (await readPicture(file, { background: { r: 0, g: 0, b: 0 } })).codes;

  test.each([
    ['black lines', ring('#000')],
    ['dark grey lines', ring('#333')],
    ['nothing at all', svg('')],
    ['a black square', svg('<path d="M9 9h70v70H9z"/>')],
    ['black letters beside a red mark', svg('<path d="M0 0h30v30H0z" fill="red"/><path d="M0 60h90v8H0z"/>')],
  ])('is told: %s', async (_, drawing) => {
    expect(await onBlack(await sharp(Buffer.from(drawing)).png().toBuffer())).toEqual(['unseen-picture']);
  });

  test.each([
    ['white lines', ring('#fff')],
    ['a sticker with a black outline', ring('#000', 'gold')],
    ['an opaque black picture', svg('<path d="M0 0h96v96H0z"/>')],
    [
      'a night scene with round corners',
      svg('<rect width="96" height="96" rx="9"/><circle cx="30" cy="30" r="9" fill="#fff"/>'),
    ],
  ])('is not imagined: %s', async (_, drawing) => expect(await onBlack(drawing)).toEqual([]));

  test('names the remedy, in a transmission, a sequence and a cover', async () => {
    const [art, told] = [ring('#000'), /unseen-picture.*background/];
    const steps = [{ op: 'sstv', src: uriOf(art), mode: 'robot8bw' }];
    expect(warningOf(await service.post('/sstv/preview', art))).toMatch(told);
    expect(warningOf(await service.post('/sstv/preview', art, { background: 'white' }))).toBeUndefined();
    expect(warningOf(await service.post('/sequence', { steps }, { rate: 8000 }))).toMatch(told);
    const karaoke = (background) =>
      service
        .post('/cdg/karaoke', undefined, { background })
        .field('lyrics', '[00:08.00]La\n[00:09.00]')
        .attach('cover', Buffer.from(art), 'cover.svg');
    expect(warningOf(await karaoke('black'))).toMatch(told);
    expect(warningOf(await karaoke('teal'))).toBeUndefined();
  });

  test('is judged in a scene against what is on the screen', async () => {
    const image = { op: 'image', src: uriOf(ring('#000')), quality: 'fast' };
    const sheet = { op: 'rect', x: 0, y: 0, width: 288, height: 192, color: 'white' };
    expect((await play([image])).warnings).toMatchObject([{ code: 'unseen-picture', first: '/steps/0' }]);
    expect((await play([{ ...image, op: 'pan' }])).codes).toEqual(['unseen-picture']);
    expect((await play([sheet, image])).codes).toEqual([]);
  });
});

test('a "within" that leaves tiles undrawn is told, and one that is enough is not', async () => {
  const { src } = await paintPicture(96, 96, waves);
  const codesWithin = async (within) => (await play([{ op: 'image', src, width: 96, height: 96, within }])).codes;
  expect([await codesWithin(0.01), await codesWithin(0.2), await codesWithin(1)]).toEqual([
    ['undrawn-tiles'],
    ['undrawn-tiles'],
    [],
  ]);
});

describe('an SVG', () => {
  const html = '<div xmlns="http://www.w3.org/1999/xhtml"><span><b>CQ</b></span></div>';
  const read = (body) => readPicture(svg(`<path d="M0 0h96v96H0z" fill="#fff"/>${body}`));

  test.each([
    [`<foreignObject width="90" height="90">${html}</foreignObject>`, /HTML labels/],
    ['<path id="p" d="M0 50h90"/><text><textPath href="#p">CQ</textPath></text>', /text on a path/],
    ['<flowRoot><flowPara>CQ</flowPara></flowRoot>', /flowed text/],
    ['<style>@font-face { font-family: a; src: url(data:,) }</style>', /own font/],
    ['<path d="M0 0h9v9z" style="fill: var(--ink)"/>', /CSS variables/],
    ['<image width="9" height="9" href="data:image/png;base64,UklGRhoAAABXRUJQ"/>', /neither PNG nor JPEG/],
    ['<use href="icons.svg#a"/>', /links to "icons.svg#a"/],
  ])('tells that %s is not drawn', async (body, detail) => {
    expect((await read(body)).warnings).toMatchObject([{ detail: expect.stringMatching(detail) }]);
  });

  test('draws what a switch offers in place of HTML, and is silent on what shows nothing', async () => {
    const fallback = '<path d="M0 0h9v9H0z" fill="red"/>';
    const { at, codes } = await read(
      `<switch><foreignObject><a/></foreignObject>${fallback}</switch><!-- <textPath/> -->`,
    );
    expect([at(4, 4), codes]).toEqual([[255, 0, 0], []]);
  });
});

test('the frames and pages after the first are told', async () => {
  const frames = await Promise.all(
    ['red', 'lime'].map((fill) =>
      sharp(Buffer.from(ring(fill, fill)))
        .png()
        .toBuffer(),
    ),
  );
  const animation = () => sharp(frames, { join: { animated: true } });
  const files = await Promise.all(['gif', 'webp', 'tiff'].map((format) => animation().toFormat(format).toBuffer()));
  for (const file of [...files, 'P2 1 1 9 9\nP2 1 1 9 0\n'])
    expect((await readPicture(file)).codes).toEqual(['first-picture']);
});

test('a PPM with more bytes than pixels is told', async () => {
  expect((await readPicture('P6 1 1 255\nabc\n')).codes).toEqual([]);
  expect((await readPicture('P6 1 1 255\n\ufffd\ufffd\ufffd')).codes).toEqual(['spare-picture-data']);
});
