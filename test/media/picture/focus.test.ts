import sharp from 'sharp';
import { expect, test } from 'vitest';
import { inlineContext } from '../../../src/core/context.ts';
import { cdgPreview } from '../../../src/library/routes.ts';
import { fitPicture } from '../../../src/media/picture/fit.ts';
import { pixelsOf } from '../../support/card.ts';

/** Squares of 40 pixels in a row or a column. Each has the grey that `greyOf` gives for it and a place in it. */
function strip(squares, upright, greyOf) {
  const [width, height] = upright ? [40, 40 * squares] : [40 * squares, 40];
  const greys = new Uint8Array(width * height).map((_, at) => {
    const [x, y] = [at % width, Math.floor(at / width)];
    return greyOf(Math.floor((upright ? y : x) / 40), x % 40, y % 40);
  });
  return sharp(greys, { raw: { width, height, channels: 1 } });
}
const kept = async (image, focus, rowHeight = 1) => {
  const frame = { width: 40, height: 40 / rowHeight, rowHeight, fit: 'cover', focus };
  const { data } = await fitPicture(await image.png().toBuffer(), frame, inlineContext());
  return data.filter((_, at) => at % 4 === 0);
};

// Past four frames' worth, the picture is cropped before it is scaled.
test.each([3, 9])('a side keeps that end of %d squares, and the middle across them', async (squares) => {
  const [last, middle] = [squares - 1, (squares - 1) / 2];
  const across = { left: 0, center: middle, right: last, top: middle };
  const down = { top: 0, center: middle, bottom: last, right: middle };
  for (const [upright, cases] of [
    [false, across],
    [true, down],
  ]) {
    for (const [focus, square] of Object.entries(cases))
      expect(
        new Set(
          await kept(
            strip(squares, upright, (index) => 20 * index),
            focus,
          ),
        ),
        focus,
      ).toEqual(new Set([20 * square]));
  }
});

test.each([
  [3, 0, false, 1],
  [3, 2, true, 2],
  [9, 6, false, 2],
  [9, 1, true, 1],
])('auto finds the detail among %d squares, in square %d', async (squares, busy, upright, rowHeight) => {
  const isInk = (index, x, y) => index === busy && Math.hypot(x - 20, y - 20) < 8;
  const greys = await kept(
    strip(squares, upright, (...place) => (isInk(...place) ? 255 : 100)),
    'auto',
    rowHeight,
  );
  expect(greys.filter((grey) => grey > 180).length * rowHeight).toBeGreaterThan(170);
});

test('the sides are those of the picture as it is meant to be seen', async () => {
  const turned = strip(3, false, (index) => 100 * index).withMetadata({ orientation: 6 });
  expect(new Set(await kept(turned, 'bottom'))).toEqual(new Set([200]));
});

test("a scene's image has a focus too", async () => {
  const files = {
    strip: await strip(3, true, (index) => (index === 2 ? 255 : 0))
      .png()
      .toBuffer(),
  };
  const shown = await cdgPreview(
    { steps: [{ op: 'image', src: 'strip', fit: 'cover', focus: 'bottom' }] },
    {},
    { files },
  );
  expect((await pixelsOf(await shown.bytes())).at(144, 96)).toEqual([255, 255, 255]);
});
