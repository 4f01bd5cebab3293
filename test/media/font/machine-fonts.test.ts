import { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { Warnings } from '../../../src/core/warnings.ts';
import { openTypesetter } from '../../../src/media/font/open.ts';
import { useFolder } from '../../support/outside.ts';

const folder = useFolder();
const MATH = 'node_modules/dejavu-fonts-ttf/ttf/DejaVuMathTeXGyre.ttf';
/** A Fraktur A, which the bundled font lacks. */
const RARE = '𝔄';
const STYLE = { size: 20, crisp: true };

async function draw(text, setting, upload?) {
  vi.stubEnv('SLOWCAST_FONTS', setting);
  const warnings = new Warnings();
  const typesetter = await openTypesetter(warnings, upload);
  const { fill } = typesetter.draw(typesetter.wrap(text, STYLE, { width: 999 })[0], STYLE);
  return { fill, codes: warnings.list().map(({ code }) => code) };
}

/** The font with one of its tables under another name. */
function renamed(tag, name) {
  const font = readFileSync(MATH);
  font.write(name, font.indexOf(tag));
  return font;
}

test('draws what the bundled font lacks, and nothing else', async () => {
  expect(await draw(RARE, MATH)).toEqual(await draw(RARE, 'none', readFileSync(MATH)));
  expect((await draw(RARE, 'none')).codes).toEqual(['missing-glyph']);
  expect(await draw('Ab', MATH)).toEqual(await draw('Ab', 'none'));
});

test('passes over what it cannot draw with, in folders that link to themselves', async () => {
  const fonts = join(folder, 'fonts');
  mkdirSync(join(fonts, 'z'), { recursive: true });
  symlinkSync(fonts, join(fonts, 'again'), 'junction');
  writeFileSync(join(fonts, 'bitmaps.ttf'), renamed('glyf', 'CBDT'));
  writeFileSync(join(fonts, 'no outlines.ttf'), renamed('loca', 'COLR'));
  writeFileSync(join(fonts, 'cut.ttf'), readFileSync(MATH).subarray(0, 300_000));
  writeFileSync(join(fonts, 'empty.otf'), '');
  expect((await draw(RARE, fonts)).codes).toEqual(['missing-glyph']);
  copyFileSync(MATH, join(fonts, 'z', 'good.TTF'));
  expect(await draw(RARE, `${join(folder, 'absent')}, ${fonts}`)).toEqual(await draw(RARE, MATH));
});

test('looks at no folder until a character is missing', async () => {
  const late = join(folder, 'late');
  await draw('Grüße, Ωμέγα, שלום', late);
  mkdirSync(late);
  copyFileSync(MATH, join(late, 'math.ttf'));
  expect((await draw(RARE, late)).codes).toEqual([]);
});
