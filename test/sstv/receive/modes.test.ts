import { describe, expect, test } from 'vitest';
import { LAYOUTS } from '../../../src/sstv/receive/layout.ts';
import { headerTones } from '../../../src/sstv/signalling.ts';
import { VARIANTS } from '../../../src/sstv/variants.ts';
import { cardIn, modeOf, openingOf, paint, RATE, receive, rowsPsnrDb, transmit } from '../../support/radio.ts';
import { referenceTones } from '../../support/sstv-signal.ts';

const pixelAt = ({ rgb, width }, x, y) => [...rgb.subarray((y * width + x) * 3, (y * width + x + 1) * 3)];

function receivePainted(mode, colorAt, height = mode.height) {
  const [picture] = receive(transmit(referenceTones({ ...mode, height }, paint({ ...mode, height }, colorAt))));
  return picture;
}

test.each(LAYOUTS.map(({ mode, variant }) => variant ?? mode.id))(
  '%s is named and read with no shift',
  async (name) => {
    const { mode, height, rgb, tones } = await openingOf(name, 10);
    const pictures = receive(transmit(tones));
    expect(pictures).toMatchObject([
      { mode: mode.id, variant: mode.variant ?? null, startMs: 0, complete: false, firstLine: 0, lines: height },
    ]);
    expect(rowsPsnrDb(pictures[0], rgb, 0, height)).toBeGreaterThan(32);
    expect(pictures[0].rgb.subarray(height * mode.width * 3).some(Boolean)).toBe(false);
  },
);

describe('without a header, the sync spacing names the mode', () => {
  const names = [
    'martin2',
    'scottie2',
    'pd50',
    'robot12',
    'robot24',
    'robot36',
    'robot72',
    'robot8bw',
    'robot24bw',
    'robot36bw',
  ];
  test.each([...names, 'sc2-60', 'mr73', 'mp73', 'mp73n', 'mc110n', 'robot36@libsstv'])('%s', async (name) => {
    const { mode, tones } = await openingOf(name, 26);
    const [picture, ...others] = receive(transmit(tones.slice(headerTones(mode.vis).length)));
    expect([picture.variant ?? picture.mode, others]).toEqual([name, []]);
  });
});

test('Robot 36 joined on either line of a pair keeps red and blue apart', () => {
  const mode = modeOf('robot36');
  const samples = transmit(
    referenceTones(
      { ...mode, height: 40 },
      paint(mode, () => [200, 30, 30]),
    ),
  );
  for (const seconds of [1.5, 1.65]) {
    const [picture] = receive(samples.subarray(seconds * RATE));
    const [red, , blue] = pixelAt(picture, 160, picture.firstLine + 10);
    expect([Math.abs(red - 200) < 4, Math.abs(blue - 30) < 4]).toEqual([true, true]);
  }
});

test('a leader of 31 ms is enough', async () => {
  const { tones } = await openingOf('martin4', 10);
  const short = tones.map((tone, at) => (at === 0 || at === 2 ? { ...tone, ms: 31.5 } : tone));
  expect(receive(transmit(short))).toMatchObject([{ mode: 'martin4', firstLine: 0, lines: 10 }]);
});

test('a short leader takes no lines from the picture before it', async () => {
  const { tones } = await cardIn('robot8bw');
  const short = tones.map((tone, at) => (at === 0 || at === 2 ? { ...tone, ms: 31.5 } : tone));
  const pictures = receive(transmit([...short.slice(0, 13 + 60 * 162), ...short]));
  expect(pictures.map(({ lines }) => lines)).toEqual([60, 120]);
});

test.each(['scottie4', 'robot12', 'pd50'])('marks in the four corners of %s survive', (name) => {
  const mode = modeOf(name);
  const { width, height } = mode;
  const picture = receivePainted(mode, (x, y) =>
    (x < 6 || x >= width - 6) && (y < 4 || y >= height - 4) ? [255, 255, 255] : [0, 0, 0],
  );
  expect(picture.complete).toBe(true);
  for (const x of [0, width - 1])
    for (const y of [0, height - 1]) expect(Math.min(...pixelAt(picture, x, y))).toBeGreaterThan(200);
});

test('PD290 comes back at 800 x 616', async () => {
  const { tones } = await openingOf('pd290', 5);
  const [{ width, height, rgb }] = receive(transmit(tones));
  expect([width, height, rgb.length]).toEqual([800, 616, 800 * 616 * 3]);
});

test('the two rows of a PD line keep their order', () => {
  const picture = receivePainted(modeOf('pd120'), (_, y) => (y % 2 ? [255, 255, 255] : [0, 0, 0]), 16);
  for (let y = 0; y < 16; y++) expect(Math.abs(pixelAt(picture, 320, y)[1] - (y % 2) * 255)).toBeLessThan(4);
});

/** Where a row rises through half of its step, in one primary. */
function edgeOf(picture, y, primary) {
  const row = Array.from({ length: picture.width }, (_, x) => pixelAt(picture, x, y)[primary]);
  const half = (row[20] + row.at(-20)) / 2;
  const x = row.findIndex((value, at) => at > 20 && Math.sign(value - half) !== Math.sign(row[20] - half));
  return x - 0.5 + (half - row[x - 1]) / (row[x] - row[x - 1]);
}

test.each(['robot24', 'robot72', 'mr73', 'ml180'])('luma and chroma edges line up in %s', (name) => {
  const mode = modeOf(name);
  const middle = mode.width / 2;
  const picture = receivePainted(mode, (x) => (x < middle ? [60, 90, 170] : [200, 160, 70]), 10);
  for (const primary of [0, 1, 2]) expect(Math.abs(edgeOf(picture, 5, primary) - middle)).toBeLessThan(0.5);
});

test.each(['sc2-120', 'martin2', ...VARIANTS.map(({ variant }) => variant)])(
  'an upright edge stays in its column in %s',
  (name) => {
    const mode = modeOf(name);
    const rows = 40;
    const picture = receivePainted(mode, (x) => (x < 100 ? [60, 60, 60] : [200, 200, 200]), rows);
    for (let y = 0; y < rows; y++) {
      for (const primary of [0, 2]) expect(Math.abs(edgeOf(picture, y, primary) - 100)).toBeLessThan(0.5);
      expect(Math.abs(pixelAt(picture, 0, y)[1] - 60)).toBeLessThan(25);
    }
  },
);

test.each(['robot36', 'mr73', 'pd120'])('a grey picture has no coloured column at either side in %s', (name) => {
  const picture = receivePainted(modeOf(name), () => [128, 128, 128], 12);
  for (let x = 0; x < picture.width; x++) {
    const pixel = pixelAt(picture, x, 6);
    expect(Math.max(...pixel) - Math.min(...pixel)).toBeLessThan(20);
  }
});

test('black margins do not make plain Scottie pass for a variant', () => {
  const picture = receivePainted(modeOf('scottie1'), (x) => (x < 30 || x >= 290 ? [0, 0, 0] : [200, 150, 90]), 12);
  expect(picture.variant).toBeNull();
});

test('full range is read as it was sent', async () => {
  const { mode, rgb } = await cardIn('robot12');
  const samples = transmit(referenceTones(mode, rgb, 'full'));
  expect(rowsPsnrDb(receive(samples, { range: 'full' })[0], rgb)).toBeGreaterThan(32);
  expect(rowsPsnrDb(receive(samples, { range: 'studio' })[0], rgb)).toBeLessThan(29);
});
