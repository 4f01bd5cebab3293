import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Problem } from '../../../src/core/problem.ts';
import { Warnings } from '../../../src/core/warnings.ts';
import { openTypesetter } from '../../../src/media/font/open.ts';
import { rasterize } from '../../../src/media/font/raster.ts';

const CRISP = { size: 17, crisp: true };
const fontFile = (name) => readFileSync(`node_modules/dejavu-fonts-ttf/ttf/${name}.ttf`);
const bundled = await openTypesetter(new Warnings());

const draw = (text, style = CRISP, typesetter = bundled) =>
  typesetter.draw(typesetter.wrap(text, style, { width: Infinity })[0], style);
const wrap = (text, width, balance = false) => bundled.wrap(text, CRISP, { width, balance }).map((line) => line.text);
const picture = ({ width, fill }) =>
  Array.from(fill, (pixel) => (pixel ? '#' : '.'))
    .join('')
    .match(new RegExp(`.{${width}}`, 'g'));

describe('drawing', () => {
  it('covers each pixel by the exact area of a shape', () => {
    const triangle = [
      { x: 0, y: 0 },
      { x: 2, y: 0 },
      { x: 0, y: 1 },
    ];
    expect([...rasterize([triangle], 0).pixels]).toEqual([191, 64]);
  });

  it('gives crisp letters even stems and level tops', () => {
    expect(new Set(draw('Hamburg').fill)).toEqual(new Set([0, 255]));
    expect(new Set(picture(draw('nmuhil')).at(-5).match(/#+/g))).toEqual(new Set(['###']));
    expect(new Set([...'xonuzes'].map((letter) => draw(letter).height))).toEqual(new Set([9]));
  });

  it.each([...'äöüÄÖÜ'])('keeps the dots of %s apart', (letter) => {
    expect(picture(draw(letter))[0].match(/#+/g)).toHaveLength(2);
  });

  it('anti-aliases other text', () => {
    expect(new Set(draw('Hamburg', { size: 17 }).fill).size).toBeGreaterThan(50);
  });

  it('outlines by exactly one pixel all round', () => {
    const { width, fill, outline } = draw('Og', { ...CRISP, outlinePx: 1 });
    const near = (pixel) => [-width, 0, width].some((dy) => [-1, 0, 1].some((dx) => fill[pixel + dy + dx]));
    expect([...outline]).toEqual(Array.from(fill, (_, pixel) => (near(pixel) ? 255 : 0)));
  });

  it('gives the same pixels on every machine', () => {
    expect(createHash('sha256').update(draw('Größe سلام').fill).digest('hex').slice(0, 16)).toMatchInlineSnapshot(
      `"a8881e260eaa3ec2"`,
    );
  });

  it('draws an accent alike whether it is composed or not', () => {
    expect(draw('e\u0301').fill).toEqual(draw('é').fill);
  });
});

describe('right to left', () => {
  it('joins Arabic letters without a gap', () => {
    const rows = picture(draw('بببب'));
    expect([...rows[0]].every((_, x) => rows.some((row) => row[x] === '#'))).toBe(true);
  });

  it('runs from the right, with numbers inside from the left', () => {
    const { clusters } = draw('אב 12');
    expect(clusters.toSorted((a, b) => a.left - b.left).map(({ start }) => start)).toEqual([3, 4, 2, 1, 0]);
    expect(clusters.map(({ rightToLeft }) => rightToLeft)).toEqual([true, true, true, false, false]);
  });
});

describe('wrapping', () => {
  it('breaks between words and at line ends, and balances on request', () => {
    expect(wrap('Should auld acquaintance be forgot\n\nx', 280)).toEqual([
      'Should auld acquaintance be',
      'forgot',
      '',
      'x',
    ]);
    expect(wrap('We will take a cup of kindness yet', 280, true)).toEqual(['We will take a cup', 'of kindness yet']);
  });

  it('breaks Thai where a syllable begins', () => {
    expect(wrap('น้องเคยเห็น', 85)).toEqual(['น้องเคย', 'เห็น']);
  });

  it('loses no character and overruns no width, with spaces or without', () => {
    const text = fc.string({ unit: fc.constantFrom(...'WAVil. -\n漢かبعאé😀', 'e\u0301'), maxLength: 80 });
    const property = fc.property(text, fc.integer({ min: 30, max: 280 }), fc.boolean(), (words, width, balance) => {
      const lines = bundled.wrap(words, CRISP, { width, balance });
      expect(
        lines
          .map((line) => line.text)
          .join('')
          .replace(/\s/g, ''),
      ).toBe(words.replace(/\s/g, ''));
      expect(lines.filter((line) => line.width > width || !words.startsWith(line.text, line.start))).toEqual([]);
    });
    fc.assert(property, { seed: 3, numRuns: 200 });
  });
});

describe('fonts', () => {
  const serif = fontFile('DejaVuSerif');

  it('warns once of each character that no font has', async () => {
    const warnings = new Warnings();
    expect(draw('a漢字漢\u200d', CRISP, await openTypesetter(warnings)).clusters).toHaveLength(4);
    expect(warnings.list()).toMatchObject([{ code: 'missing-glyph', count: 2, first: 'U+6F22' }]);
  });

  it('draws from an upload first, and from the bundled font what that lacks', async () => {
    const warnings = new Warnings();
    const typesetter = await openTypesetter(warnings, serif);
    expect(draw('a', CRISP, typesetter).fill).not.toEqual(draw('a').fill);
    expect(draw('שלום', CRISP, typesetter).fill).toEqual(draw('שלום').fill);
    expect(draw('𝐴', CRISP, typesetter).width).toBeGreaterThan(0);
    expect(warnings.list()).toEqual([]);
  });

  it('keeps the strokes of a hairline font', async () => {
    const thin = await openTypesetter(new Warnings(), fontFile('DejaVuSans-ExtraLight'));
    for (const letter of 'lHoT') expect(draw(letter, CRISP, thin).height).toBeGreaterThan(7);
  });

  it.each([
    ['text', Buffer.from('not a font'), 422],
    ['a cut file', serif.subarray(0, serif.length / 2), 422],
    ['a file with a hole', Buffer.from(serif).fill(0, 100_000, 120_000), 422],
    ['a web font', Buffer.from('wOF2 and so on'), 415],
  ])('refuses %s', async (_, bytes, status) => {
    await expect(openTypesetter(new Warnings(), bytes)).rejects.toMatchObject({ status });
  });

  it('draws or refuses, whatever is changed in its directory', async () => {
    const edits = fc.array(fc.tuple(fc.nat(340), fc.nat(255)), { minLength: 1, maxLength: 3 });
    const property = fc.asyncProperty(edits, async (changes) => {
      const bytes = Buffer.from(serif);
      for (const [at, value] of changes) bytes[at] = value;
      try {
        expect(draw('Ag', CRISP, await openTypesetter(new Warnings(), bytes)).clusters).toHaveLength(2);
      } catch (error) {
        if (!(error instanceof Problem && error.status === 422)) throw error;
      }
    });
    await fc.assert(property, { seed: 5, numRuns: 40 });
  });
});
