import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RESAMPLER_QUALITIES, Resampler, resample } from '../../../src/library/conversion.ts';
import { worstError } from '../../support/audio-files.ts';
import { blocksOf, joined, noise, tone } from '../../support/resampling.ts';

const pushed = (resampler, input, sizes) =>
  joined([...[...blocksOf(input, sizes, resampler.channels)].map((block) => resampler.push(block)), resampler.flush()]);

const sourceOf = (blocks) => () => blocks.next().value;

function pulled(resampler, input, frames) {
  const source = sourceOf(blocksOf(input, [333], resampler.channels));
  const blocks = [resampler.pull(frames, source)];
  while (blocks.at(-1).length > 0) blocks.push(resampler.pull(frames, source));
  return blocks;
}

test('the flush gives the tail, with an impulse in the last frame', () => {
  const out = pushed(new Resampler({ ratio: 48000 / 44100 }), new Float32Array(4410).fill(1, 4409), [1000]);
  expect(out.length).toBe(4800);
  expect(out[4799]).toBeGreaterThan(0.9);
});

test.each([[[0, 1]], [[7]], [[4096]]])('blocks of %j give the same samples as one call', (sizes) => {
  const input = noise(14_000);
  for (const ratio of [48000 / 44100, 0.8]) {
    expect(worstError(pushed(new Resampler({ ratio }), input, sizes), resample(input, { ratio }))).toBe(0);
  }
});

test('no setting and no cutting changes the output', () => {
  const settings = fc.record({
    ratio: fc.oneof(fc.constantFrom(1, 2, 0.5, 1 / 6, 160 / 147), fc.double({ min: 0.05, max: 4, noNaN: true })),
    quality: fc.constantFrom(...RESAMPLER_QUALITIES.map(({ quality }) => quality)),
    channels: fc.integer({ min: 1, max: 3 }),
    lowLatency: fc.boolean(),
  });
  const sizes = fc.array(fc.integer({ min: 50, max: 9000 }), { minLength: 1 });
  fc.assert(
    fc.property(settings, sizes, (options, cuts) => {
      const input = noise(20_000 * options.channels);
      const whole = resample(input, options);
      expect(worstError(pushed(new Resampler(options), input, cuts), whole)).toBe(0);
      expect(worstError(joined(pulled(new Resampler(options), input, cuts[0])), whole)).toBe(0);
    }),
    { seed: 4, numRuns: 25 },
  );
});

test.each([8191, 8192, 8193, 32767, 32768, 32769, 150_001])(
  'process counts what it uses and makes, of %d',
  (frames) => {
    const input = noise(frames);
    const resampler = new Resampler({ ratio: 0.75 });
    const output = new Float32Array(1000);
    const blocks = [];
    let used = 0;
    do {
      const { framesUsed, framesMade } = resampler.process(input.subarray(used), output, true);
      used += framesUsed;
      blocks.push(output.slice(0, framesMade));
    } while (blocks.at(-1).length > 0);
    expect([used, resampler.framesUsed, resampler.framesMade]).toEqual([frames, frames, Math.round(0.75 * frames)]);
    expect(worstError(joined(blocks), resample(input, { ratio: 0.75 }))).toBe(0);
  },
);

test('a pull gives all that was asked for until the end', () => {
  const lengths = pulled(new Resampler({ ratio: 1.5 }), noise(10_000), 512).map(({ length }) => length);
  expect(lengths).toEqual([...new Array(29).fill(512), 152, 0]);
});

test.each([false, true])('the delay and the input needed account for every frame (lowLatency: %s)', (lowLatency) => {
  const resampler = new Resampler({ ratio: 1.25, lowLatency });
  for (let turn = 0; turn < 30; turn++) {
    const needed = resampler.inputNeeded(700);
    if (needed > 0) expect(resampler.framesAvailable(needed - 1)).toBeLessThan(700);
    expect(resampler.process(noise(needed + 5), new Float32Array(700))).toEqual({
      framesUsed: needed,
      framesMade: 700,
    });
    expect(resampler.delay).toBeCloseTo(resampler.framesUsed - resampler.framesMade / 1.25, 6);
    expect(resampler.delay).toBeLessThan(lowLatency ? 130 : 6600);
  }
});

test.each([0, 3000])('a change over %d frames follows the exact chirp, whatever the blocks', (overFrames) => {
  const [from, to, atFrame, cycles] = [1.2, 0.6, 2000, 0.05];
  const outputs = [[1], [4096]].map((sizes) => {
    const resampler = new Resampler({ ratio: from });
    resampler.setRatio(to, { atFrame, overFrames });
    return pushed(resampler, tone(cycles, 1, 9000), sizes);
  });
  expect(worstError(...outputs)).toBe(0);

  // The input time is the integral of 1 / ratio.
  function timeOf(frame) {
    const glided = Math.max(0, Math.min(overFrames, frame - atFrame));
    const slope = (to - from) / overFrames;
    const inGlide = glided > 0 ? Math.log(1 + (slope * glided) / from) / slope : 0;
    return Math.min(frame, atFrame) / from + inGlide + Math.max(0, frame - atFrame - overFrames) / to;
  }
  const chirp = outputs[0].map((_, frame) => 0.99 * Math.sin(2 * Math.PI * cycles * timeOf(frame)));
  expect(worstError(outputs[0].subarray(300, -300), chirp.subarray(300, -300))).toBeLessThan(2e-5);
  expect(Math.abs(timeOf(chirp.length) - 9000)).toBeLessThanOrEqual(0.5 / to);
});

test('a new ratio takes effect with one-frame calls, and filters for itself', () => {
  const resampler = new Resampler({ ratio: 1 });
  const source = sourceOf(blocksOf(tone(0.3, 1, 200_000), [1000]));
  resampler.pull(150_000, source);
  resampler.setRatio(1 / 16);
  const out = joined(Array.from({ length: 200 }, () => resampler.pull(1, source)));
  expect(resampler.ratio).toBe(1 / 16);
  expect(resampler.framesUsed - resampler.delay).toBe(150_000 + 200 * 16);
  expect(worstError(out, new Float32Array(200))).toBeLessThan(1e-6);
});

test('a clone goes on by itself, and a reset starts afresh', () => {
  const input = noise(20_000);
  const resampler = new Resampler({ ratio: 0.7 });
  const head = resampler.push(input.subarray(0, 12_000));
  const clone = resampler.clone();
  resampler.setRatio(2);
  pushed(resampler, noise(5000, 2), [5000]);
  const whole = resample(input, { ratio: 0.7 });
  expect(worstError(joined([head, pushed(clone, input.subarray(12_000), [999])]), whole)).toBe(0);
  resampler.reset();
  expect(worstError(pushed(resampler, input, [20_000]), whole)).toBe(0);
});

test("libsamplerate's names are taken", () => {
  expect(new Resampler({ ratio: 2, quality: 'SRC_SINC_BEST_QUALITY' }).settings.quality).toBe('best');
  expect(() => new Resampler({ ratio: 2, converter_type: 0 })).toThrow('Use "quality"');
});

test('misuse is named', () => {
  for (const ratio of [1 / 257, 257, 0, NaN]) expect(() => new Resampler({ ratio })).toThrow('256');
  expect(() => new Resampler({ ratio: 2, quality: 'hold', bandwidth: 0.5 })).toThrow('no filter');
  expect(() => resample(new Int16Array(4), { ratio: 2 })).toThrow('convertSamples');
  const resampler = new Resampler({ ratio: 2, channels: 2 });
  expect(() => resampler.setRatio(300)).toThrow('256');
  expect(() => resampler.push(noise(3))).toThrow('whole frames');
  pushed(resampler, noise(8), [4]);
  expect(() => resampler.setRatio(1, { atFrame: 3 })).toThrow('made already');
  expect(() => resampler.push(noise(2))).toThrow('reset()');
});

test('a copy silences NaN and infinity too', () => {
  expect([...resample(Float32Array.of(NaN, 0.5, Infinity), { ratio: 1 })]).toEqual([0, 0.5, 0]);
});

test.each([1.5, -5, NaN])('%d is no count of frames', (frames) => {
  const resampler = new Resampler({ ratio: 2 });
  expect(() => resampler.pull(frames, () => undefined)).toThrow(/whole number/);
  expect(() => resampler.inputNeeded(frames)).toThrow(/whole number/);
  expect(() => resampler.framesAvailable(frames)).toThrow(/whole number/);
});

test('a foreign option is answered only with options that the resampler has', () => {
  expect(() => new Resampler({ ratio: 2, osr: 8000 })).toThrow(/Use "ratio"/);
  expect(() => new Resampler({ ratio: 2, cutoff: 0.9 })).toThrow(/Use "bandwidth"/);
  expect(() => new Resampler({ ratio: 2, ss: 1 })).toThrow(/^(?!.*startMs)/);
});
