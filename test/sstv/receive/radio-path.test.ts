import { beforeAll, describe, expect, test } from 'vitest';
import { NARROW, WIDE } from '../../../src/sstv/mode.ts';
import { FSK_BITS, fskIdTones } from '../../../src/sstv/signalling.ts';
import {
  cardIn,
  join,
  openingOf,
  RATE,
  receive,
  rowsPsnrDb,
  silence,
  transmit,
  withHum,
  withNoise,
} from '../../support/radio.ts';

const HEADER_SECONDS = 0.91;
const LINE_SECONDS = 0.226798;

let card: Awaited<ReturnType<typeof cardIn>>;
let clean: Float32Array;
let plainDb: number;

function only(samples, options?) {
  const pictures = receive(samples, options);
  expect(pictures).toHaveLength(1);
  return { ...pictures[0], db: (from?, to?) => rowsPsnrDb(pictures[0], card.rgb, from, to) };
}

const sampleOf = (line) => Math.round((HEADER_SECONDS + line * LINE_SECONDS) * RATE);

beforeAll(async () => {
  card = await cardIn('martin4');
  clean = transmit(card.tones);
  plainDb = only(withNoise(clean, 30)).db();
});

describe('at 30 dB, at most 2 dB is lost to', () => {
  test.each([
    { ppm: 900, offsetHz: 150 },
    { ppm: -6800, offsetHz: -150 },
    { ppm: 0, offsetHz: 40, driftHz: 100 },
  ])('%j', (path) => {
    const picture = only(withNoise(transmit(card.tones, path), 30));
    expect(picture.db()).toBeGreaterThan(plainDb - 2);
    expect(Math.abs(picture.ppm - path.ppm)).toBeLessThan(3);
    expect(Math.abs(picture.offsetHz - path.offsetHz)).toBeLessThan(3);
  });

  test.each([50, 60])('hum at %i Hz', (hz) => {
    expect(only(withHum(withNoise(clean, 30), 10, { hz })).db()).toBeGreaterThan(plainDb - 2);
  });

  test('a level of -80 dB and a DC offset', () => {
    expect(only(withNoise(clean, 30).map((sample) => (sample + 0.5) / 1e4)).db()).toBeGreaterThan(plainDb - 2);
  });
});

test('a signal that is clipped to a third of its peak still reaches 35 dB', () => {
  const rate = 44100;
  const clipped = withNoise(transmit(card.tones, { rate }), 30, { rate }).map((sample) =>
    Math.max(-0.3, Math.min(0.3, sample)),
  );
  expect(only(clipped, { rate }).db()).toBeGreaterThan(35);
});

test.each([
  [20, 29],
  [10, 25],
  [0, 20],
])('at %i dB the picture reaches %i dB, and the ratio is measured', (snrDb, floorDb) => {
  const picture = only(withNoise(join(silence(2), clean, silence(2)), snrDb));
  expect(picture).toMatchObject({ mode: 'martin4', complete: true });
  expect(picture.db()).toBeGreaterThan(floorDb);
  expect(Math.abs(picture.snrDb - snrDb)).toBeLessThan(1.5);
  expect(Math.abs(picture.startMs - 2000)).toBeLessThan(10);
});

test.each([2, 12])('after a fade of %i s the lines resume in their place', (seconds) => {
  const faded = clean.slice().fill(0, sampleOf(30), sampleOf(30) + seconds * RATE);
  const picture = only(withNoise(faded, 30));
  expect(picture.complete).toBe(true);
  expect(picture.db(90)).toBeGreaterThan(only(withNoise(clean, 30)).db(90) - 0.5);
});

test('a fade straight after the header loses only its own lines', () => {
  const picture = only(withNoise(clean.slice().fill(0, sampleOf(0), sampleOf(40)), 30));
  expect(picture).toMatchObject({ mode: 'martin4', complete: true });
  expect(picture.db(48)).toBeGreaterThan(plainDb - 2);
});

test.each([1, 20, 90, -35])('the picture is straight on both sides of %i ms of lost samples', (ms) => {
  const picture = only(
    withNoise(join(clean.subarray(0, sampleOf(60.5)), clean.subarray(sampleOf(60.5) + (ms * RATE) / 1000)), 30),
  );
  expect(picture.complete).toBe(true);
  expect(Math.min(picture.db(0, 60), picture.db(62))).toBeGreaterThan(plainDb - 3);
  expect(Math.abs(picture.ppm)).toBeLessThan(10);
});

test('a clock that wavers is followed', () => {
  let elapsedMs = 0;
  const tones = card.tones.map(({ hz, ms }) => {
    elapsedMs += ms;
    return { hz, ms: ms * (1 + 4e-4 * Math.sin(elapsedMs / 2500)) };
  });
  expect(only(withNoise(transmit(tones), 30)).db()).toBeGreaterThan(plainDb - 2);
});

describe('a picture that is not whole', () => {
  test.each([0, 0.1, 40])('joined late, with %f s after it, has its lines at the bottom', (seconds) => {
    const picture = only(withNoise(join(clean.subarray(5 * RATE), silence(seconds)), 30), { mode: 'martin4' });
    expect(picture).toMatchObject({ complete: false, firstLine: 19, lines: 109 });
    expect(picture.db(19)).toBeGreaterThan(plainDb - 2);
  });

  test.each([0, 40])('cut off, with %i s after it, has its lines at the top', (seconds) => {
    const picture = only(withNoise(join(clean.subarray(0, sampleOf(50) - 8), silence(seconds)), 20));
    expect(picture).toMatchObject({ complete: false, firstLine: 0, lines: 50 });
  });

  test('joined late and cut off in mid-line has its lines at the top', () => {
    const picture = only(withNoise(clean.subarray(sampleOf(19.5), sampleOf(50.5)), 20));
    expect(picture).toMatchObject({ complete: false, firstLine: 0, lines: 30 });
  });

  test('with only its header lost is complete', () => {
    expect(only(withNoise(join(silence(3), clean.subarray(sampleOf(0)), silence(3)), 20))).toMatchObject({
      mode: 'martin4',
      complete: true,
      startMs: 3000,
    });
  });
});

test('pictures in a row come out in order, whether whole, interrupted or unannounced', async () => {
  const robot = transmit((await cardIn('robot8bw')).tones);
  const cut = clean.subarray(0, sampleOf(40.5));
  const pictures = receive(
    withNoise(join(robot, robot, cut, cut, silence(1), robot.subarray(2 * RATE), silence(70), robot), 25),
  );
  expect(pictures.map(({ mode, complete }) => [mode, complete])).toEqual([
    ['robot8bw', true],
    ['robot8bw', true],
    ['martin4', false],
    ['martin4', false],
    ['robot8bw', false],
    ['robot8bw', true],
  ]);
  expect(pictures.at(-1).startMs).toBeCloseTo((3 * robot.length + 2 * cut.length + 69 * RATE) / 8, -1);
});

describe('the FSK ID', () => {
  const idOf = async (tones, name = 'robot8bw', path = {}) => {
    const { tones: picture } = name === 'robot8bw' ? await cardIn(name) : await openingOf(name, 8);
    return receive(withNoise(transmit([...picture, ...tones], path), 10)).map(({ fskId }) => fskId);
  };
  const withChecksum = fskIdTones('G4ABC/P', WIDE);

  test('is read with its checksum, mistuned and slanted', async () => {
    expect(await idOf(fskIdTones('VK2ABC/MM DE 123', WIDE), 'robot8bw', { offsetHz: -140, ppm: 5000 })).toEqual([
      'VK2ABC/MM DE 123',
    ]);
  });

  test('is read without lead, checksum or tail', async () => {
    expect(await idOf([{ hz: FSK_BITS.zeroHz, ms: 10 }, ...withChecksum.slice(1, -7)])).toEqual(['G4ABC/P']);
  });

  test('is read after a narrow picture', async () => {
    expect(await idOf(fskIdTones('N0CALL', NARROW), 'mp73n')).toEqual(['N0CALL']);
  });

  test('that is cut short leaves the picture without one', async () => {
    expect(await idOf(withChecksum.slice(0, 24))).toEqual([null]);
  });
});
