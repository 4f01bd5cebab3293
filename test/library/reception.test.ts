import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { SstvDecoder } from '../../src/library/reception.ts';
import { cardIn, join, RATE, silence, transmit, withNoise } from '../support/radio.ts';
import { psnrDb } from '../support/signal.ts';

let card: Awaited<ReturnType<typeof cardIn>>;
let samples: Float32Array;

beforeAll(async () => {
  card = await cardIn('robot12');
  samples = withNoise(join(silence(1), transmit(card.tones, { ppm: 300 }), silence(5)), 35);
});

/** Each event with the second of the recording at which it came. */
function listen(input, blockSize) {
  const decoder = new SstvDecoder({ rate: RATE });
  const events = [];
  let pushed = 0;
  for (const name of ['start', 'line', 'picture'])
    decoder.on(name, (value) => events.push({ name, value, seconds: pushed / RATE }));
  for (let at = 0; at < input.length; at += blockSize) {
    pushed = at + blockSize;
    decoder.push(input.subarray(at, pushed));
  }
  pushed = Infinity;
  decoder.end();
  return events;
}

test('a picture is announced, drawn line by line as it arrives, and finished before the audio ends', () => {
  const events = listen(samples, 800);
  expect(events.map(({ name }) => name)).toEqual(['start', ...Array(120).fill('line'), 'picture']);
  const lines = events.slice(1, -1);
  expect(events[0].value).toMatchObject({ mode: 'robot12', width: 160, height: 120 });
  expect(lines.map(({ value }) => value.row)).toEqual([...Array(120).keys()]);
  expect(lines[60].seconds).toBeLessThan(1.91 + 6.2 + 0.4);
  expect(psnrDb(Buffer.concat(lines.map(({ value }) => value.rgb)), card.rgb)).toBeGreaterThan(28);
  expect(events.at(-1).seconds).toBeLessThan(samples.length / RATE);
  expect(psnrDb(events.at(-1).value.rgb, card.rgb)).toBeGreaterThan(31);
});

test('the size of the blocks changes nothing', () => {
  const digest = (blockSize) =>
    listen(samples, blockSize).map(({ value }) => ({
      ...value,
      rgb: value.rgb && Buffer.from(value.rgb).toString('base64'),
    }));
  const whole = digest(samples.length);
  for (const blockSize of [1, 1999, 2001]) expect(digest(blockSize)).toEqual(whole);
});

test('16-bit samples are taken as they are', () => {
  const [picture] = listen(
    Int16Array.from(samples, (sample) => sample * 29000),
    4096,
  ).slice(-1);
  expect(psnrDb(picture.value.rgb, card.rgb)).toBeGreaterThan(31);
});

test('a stream far longer than the receiver can hold is still heard', () => {
  const decoder = new SstvDecoder({ rate: RATE });
  const starts = [];
  decoder.on('picture', ({ startMs, complete }) => starts.push([Math.round(startMs / 1000), complete]));
  for (let minute = 0; minute < 12; minute++) decoder.push(silence(60));
  decoder.push(samples);
  expect(starts).toEqual([[721, true]]);
});

test('misuse is named', () => {
  expect(() => new SstvDecoder({})).toThrow(/"rate" is missing/);
  expect(() => new SstvDecoder({ rate: RATE, mode: 'martin9' })).toThrow(/Did you mean/);
  const decoder = new SstvDecoder({ rate: RATE, mode: 'PD-90' });
  expect(() => decoder.push(Buffer.alloc(8))).toThrow(/Int16Array/);
  decoder.end();
  expect(() => decoder.push(silence(1))).toThrow(/has ended/);
});

test('a transmission that is cut, spliced and overwritten gives sound pictures or none', () => {
  const place = fc.nat(samples.length);
  const piece = fc.record({
    from: place,
    length: fc.nat(6 * RATE),
    gain: fc.constantFrom(1, 1, 1, -1, 0, 1e-3, 1e5, Number.NaN),
  });
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 6 }), (pieces) => {
      const spliced = join(
        ...pieces.map(({ from, length, gain }) => samples.subarray(from, from + length).map((sample) => sample * gain)),
      );
      const events = listen(spliced, 5000);
      const pictures = events.filter(({ name }) => name === 'picture').map(({ value }) => value);
      expect(pictures).toHaveLength(events.filter(({ name }) => name === 'start').length);
      for (const { firstLine, lines, height, ppm, offsetHz, snrDb, startMs, endMs } of pictures) {
        expect([ppm, offsetHz, snrDb].every(Number.isFinite)).toBe(true);
        expect(lines > 0 && firstLine + lines <= height && startMs < endMs).toBe(true);
      }
    }),
    { seed: 6, numRuns: 12 },
  );
});
