import { describe, expect, test } from 'vitest';
import * as paths from '../../support/paths.ts';
import { asSent, join, modeOf, paint, RATE, receive, silence, transmit, withNoise } from '../../support/radio.ts';
import { seededRandom } from '../../support/signal.ts';
import { referenceTones } from '../../support/sstv-signal.ts';

const BAR_PIXELS = 20;
const COLOURS = [
  [225, 115, 35],
  [35, 85, 215],
  [205, 205, 205],
  [195, 45, 65],
  [45, 175, 185],
  [65, 65, 65],
  [215, 195, 45],
];

/** Upright bars, so that a row counts as right wherever it lies. The header starts at 1 s. */
function bars(id) {
  const mode = modeOf(id);
  const rgb = asSent(
    mode,
    paint(mode, (x) => COLOURS[Math.floor(x / BAR_PIXELS) % COLOURS.length]),
  );
  return { mode, rgb, samples: sent(mode, rgb) };
}

const sent = (mode, rgb, range?) => join(silence(1), transmit(referenceTones(mode, rgb, range)), silence(1));

function rightRowShare({ rgb, width, height }, source) {
  const errorAt = (at) => [7, 9, 11].reduce((sum, x) => sum + rgb[at + 3 * x] - source[at + 3 * x], 0) / 3;
  const places = Array.from({ length: 3 * (width / BAR_PIXELS) }, (_, at) => (at - (at % 3)) * BAR_PIXELS + (at % 3));
  const isRight = (_, y) => places.every((at) => Math.abs(errorAt(3 * width * y + at)) < 45);
  return Array.from({ length: height }).filter(isRight).length / height;
}

function only(samples, id, options?) {
  const pictures = receive(samples, options);
  expect(pictures.map(({ mode }) => mode)).toEqual([id]);
  return pictures[0];
}

const otherStation = bars('martin4').samples.subarray(5 * RATE, 6 * RATE);

describe.each(['robot36', 'martin4', 'scottie4', 'pd50', 'sc2-30'])('%s', (id) => {
  const { mode, rgb, samples } = bars(id);

  test.each([
    ['93 ms lost', () => paths.withLoss(samples, [15], 93), 0.98],
    ['93 ms of silence put in', () => paths.withSilence(samples, [15], 93), 0.98],
    ['5 ms lost every 3 s', () => paths.withLoss(samples, paths.every(3), 5), 0.95],
    ['60 ms lost in a fade', () => paths.withLoss(withNoise(paths.withFade(samples, 12, 4000), 24), [14], 60), 0.83],
    ['another station for a second', () => paths.withStation(samples, otherStation, 15, 10), 0.93],
    ['a tone below the band', () => paths.withTone(samples, 600, 10), 0.99],
    ['a tone above the band', () => paths.withTone(samples, 2600, 15), 0.99],
    ['a quiet sync', () => paths.filtered(samples, 'high', 4, 1800), 0.99],
    ['a wrong header bit', () => paths.withWrongBit(samples, mode, 2, 1), 0.99],
    ['tuning 400 Hz low', () => paths.mistuned(samples, -400), 0.99],
  ])('with %s is one picture, and only the rows that were hit are spoilt', (_, path, least) => {
    expect(rightRowShare(only(withNoise(path(), 40), id), rgb)).toBeGreaterThanOrEqual(least);
  });

  test.each([
    [800, { mirrored: false, offsetHz: expect.closeTo(800, -2) }],
    [-3400, { mirrored: true }],
  ])('moved by %i Hz gives no picture, but the cause', (hz, cause) => {
    const told = [];
    const moved = withNoise(paths.mistuned(samples.subarray(0, 15 * RATE), hz), 20);
    expect(receive(moved, {}, { mistuned: (signal) => told.push(signal) })).toEqual([]);
    expect(told).toMatchObject([cause]);
  });
});

test.each(['martin2', 'pd50'])('%s is found in a room without its header', (id) => {
  const { samples, mode } = bars(id);
  expect(only(paths.fromSpeaker(samples.subarray(2.5 * RATE)), id).lines).toBeGreaterThan(mode.height - 6);
});

test('a stripe in the picture is not taken for a quiet sync', () => {
  const { offsetHz } = only(withNoise(paths.filtered(bars('robot72').samples, 'high', 4, 1800), 40), 'robot72');
  expect(Math.abs(offsetHz)).toBeLessThan(10);
});

test.each([
  ['a room', paths.fromSpeaker],
  ['an echo', (samples) => paths.withEcho(samples, 7, -8)],
])('small print through %s is read as well with cleaning as without', (_, path) => {
  const mode = modeOf('martin4');
  const random = seededRandom(5);
  const cells = Array.from({ length: (mode.width * mode.height) / 8 }, () => random() < 0.5);
  const cellAt = (x, y) => (y >> 1) * (mode.width / 4) + (x >> 2);
  const heard = path(
    sent(
      mode,
      paint(mode, (x, y) => Array(3).fill(cells[cellAt(x, y)] ? 220 : 40)),
    ),
  );
  const [cleaned, plain] = [true, false].map((denoise) => {
    const sums = cells.map(() => 0);
    for (const [at, level] of only(heard, 'martin4', { denoise }).rgb.entries())
      sums[cellAt(Math.floor(at / 3) % mode.width, Math.floor(at / 3 / mode.width))] += level / 24;
    return cells.filter((isLight, at) => sums[at] > 130 === isLight).length / cells.length;
  });
  expect(cleaned).toBeGreaterThan(Math.max(0.95, plain - 0.01));
});

test.each(['studio', 'full'])('the levels of a sender with %s range come back', (range) => {
  const mode = modeOf('robot36');
  const greys = [0, 14, 238, 255];
  const rgb = paint(mode, (x) => Array(3).fill(greys[Math.floor(x / 80)]));
  const picture = only(withNoise(sent(mode, rgb, range), 40), 'robot36');
  expect(picture.range).toBe(range);
  for (const [at, grey] of greys.entries())
    expect(Math.abs(picture.rgb[3 * (100 * 320 + 80 * at + 40) + 1] - grey)).toBeLessThan(5);
});

/** Each gives the signal and the seconds of picture that it may spoil, with lines of `lineSeconds`. */
const FAULTS = [
  (samples, within, line) => [paths.withLoss(samples, [within(5, 25)], within(1, 120)), 3 * line],
  (samples, within, line) => [paths.withSilence(samples, [within(5, 25)], within(5, 200)), 0.2 + 3 * line],
  (samples, within, line) => [paths.withLoss(samples, paths.every(within(4, 8)), within(2, 20)), 8 * line],
  (samples, within, line) => [paths.withFade(samples, within(5, 20), within(500, 3000)), 3 + 2 * line],
  (samples, within, line) => [paths.withStation(samples, otherStation, within(5, 25), within(0, 12)), 1 + 2 * line],
  (samples, within) => [
    paths.withTone(samples, within(0, 1) < 0.5 ? within(400, 800) : within(2700, 3200), within(-5, 10)),
    0,
  ],
  (samples, within) => [paths.filtered(samples, 'high', 2, within(800, 1600)), 0],
  (samples, within) => [paths.withEcho(samples, within(1, 8), within(-24, -16)), 0],
  (samples, within) => [paths.mistuned(samples, within(-200, 200)), 0],
];

test.each(Array.from({ length: 24 }, (_, seed) => seed))(
  'two or three faults at once cost only their own rows: %i',
  (seed) => {
    const random = seededRandom(1000 + seed);
    const within = (least, most) => least + (most - least) * random();
    const id = ['robot36', 'martin4', 'scottie4', 'pd50'][seed % 4];
    const { mode, rgb, samples } = bars(id);
    const seconds = samples.length / RATE - 3;
    const lineSeconds = (2 * seconds) / mode.height;
    const faults = FAULTS.map((fault) => [random(), fault]).sort(([a], [b]) => a - b);
    let [heard, spoilt] = [samples, 0];
    for (const [, fault] of faults.slice(0, random() < 0.5 ? 2 : 3)) {
      const [next, cost] = fault(heard, within, lineSeconds);
      [heard, spoilt] = [next, spoilt + cost];
    }
    const picture = only(withNoise(heard, within(20, 40), { seed }), id);
    expect(rightRowShare(picture, rgb)).toBeGreaterThanOrEqual(0.98 - spoilt / seconds);
  },
);
