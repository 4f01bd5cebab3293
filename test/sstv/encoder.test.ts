import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { playScore } from '../../src/dsp/oscillator.ts';
import { tonesOf } from '../../src/dsp/score.ts';
import { MATRICES } from '../../src/sstv/color.ts';
import { scoreTransmission, transmissionMs } from '../../src/sstv/encoder.ts';
import { MODES, modeById } from '../../src/sstv/modes.ts';
import { fitTone, seededRandom } from '../support/signal.ts';
import { referenceSamples, referenceTones } from '../support/sstv-signal.ts';

const PLAIN = { vox: false, cwWpm: 20, cwHz: 800 };
const SQUARE = { gain: 1, riseMs: 0, fallMs: 0 };

const painted = (mode, colorAt) => {
  const rgb = new Uint8Array(mode.width * mode.height * 3);
  for (let pixel = 0; pixel < rgb.length / 3; pixel++)
    rgb.set(colorAt(pixel % mode.width, Math.floor(pixel / mode.width)), pixel * 3);
  return rgb;
};
const noise = (mode) => {
  const random = seededRandom(mode.width);
  return new Uint8Array(mode.width * mode.height * 3).map(() => random() * 256);
};
/** The mode with only its first rows: every block is made the same way. */
const shortened = (mode) => ({ ...mode, height: 4 });
const scoreOf = (mode, rgb, range = 'studio', extras = {}, keying = {}) =>
  scoreTransmission(mode, rgb, MATRICES[range], { ...PLAIN, ...extras }, { ...SQUARE, ...keying });
const play = (score, rate) => playScore(score, rate, 0, Math.round((score.durationMs * rate) / 1000)).slice();
const worstGap = (a, b) => a.reduce((worst, value, index) => Math.max(worst, Math.abs(value - b[index])), 0);

/** The pitch in the middle of each part of each block. */
function blockPitches(mode, rgb, range?) {
  const tones = [...tonesOf(scoreOf(mode, rgb, range))];
  let at = referenceTones({ ...mode, height: 0 }, rgb).length;
  return mode.block.map(({ kind }) => {
    const count = kind === 'scan' ? mode.width : 1;
    at += count;
    return Math.round(tones[at - Math.ceil(count / 2)].hz * 10) / 10;
  });
}

describe('the kernel against the plain reference', () => {
  test.each(MODES.map(({ id }) => id))('%s has the right pitch and length for every pixel, in both ranges', (id) => {
    const mode = shortened(modeById(id));
    const rgb = noise(mode);
    for (const range of ['studio', 'full']) {
      const [ours, plain] = [[...tonesOf(scoreOf(mode, rgb, range))], referenceTones(mode, rgb, range)];
      expect(ours.length).toBe(plain.length);
      // Levels are rounded to bytes, of 3.14 Hz each, in a way that adds up to nothing.
      const errorsHz = ours.map(({ hz }, index) => hz - plain[index].hz);
      expect(Math.max(...errorsHz.map(Math.abs))).toBeLessThan(2.5);
      expect(Math.abs(errorsHz.reduce((cycles, hz, index) => cycles + (hz * ours[index].ms) / 1000, 0))).toBeLessThan(
        0.02,
      );
      expect(
        worstGap(
          ours.map(({ ms }) => ms),
          plain.map(({ ms }) => ms),
        ),
      ).toBeLessThan(1e-8);
    }
  });

  test.each(
    MODES.filter(({ id }) => !/-[rb]$/.test(id)).map(({ id }, index) => [id, [8000, 11025, 44100, 15200][index % 4]]),
  )('%s has the phase of the continuous signal at every sample, at %i Hz', (id, rate) => {
    const mode = shortened(modeById(id));
    const score = scoreOf(mode, noise(mode));
    expect(worstGap(play(score, rate), referenceSamples([...tonesOf(score)], rate))).toBeLessThan(3e-5);
  });

  test('so has any rate, whole or not, with the longest and the shortest pixels', () => {
    const scores = ['scottiedx', 'ml180', 'robot36']
      .map(modeById)
      .map(shortened)
      .map((mode) => scoreOf(mode, noise(mode)));
    fc.assert(
      fc.property(fc.constantFrom(...scores), fc.double({ min: 7200, max: 211200, noNaN: true }), (score, rate) => {
        expect(worstGap(play(score, rate), referenceSamples([...tonesOf(score)], rate))).toBeLessThan(1e-4);
      }),
      {
        seed: 1,
        numRuns: 12,
        examples: [
          [scores[0], 192000],
          [scores[1], 8000],
        ],
      },
    );
  });

  test('a whole picture ends without drift', () => {
    const mode = modeById('robot36');
    const score = scoreOf(mode, noise(mode));
    expect(worstGap(play(score, 8000), referenceSamples([...tonesOf(score)], 8000))).toBeLessThan(3e-5);
  });

  test('samples do not depend on how they are sliced', () => {
    const mode = shortened(modeById('mr73'));
    const score = scoreOf(mode, noise(mode), 'studio', { cwId: 'E E' }, { riseMs: 20, fallMs: 20 });
    const whole = new Map([8000, 48000].map((rate) => [rate, play(score, rate)]));
    fc.assert(
      fc.property(
        fc.constantFrom(8000, 48000),
        fc.double({ min: 0, max: 0.99, noNaN: true }),
        fc.integer({ min: 1, max: 3000 }),
        (rate, place, count) => {
          const from = Math.floor(place * whole.get(rate).length);
          const expected = whole.get(rate).subarray(from, from + count);
          expect(worstGap(playScore(score, rate, from, expected.length), expected)).toBe(0);
        },
      ),
      { seed: 2, numRuns: 400 },
    );
  });
});

describe('what receivers rely on', () => {
  test.each([8000, 11025, 44100, 48000])('Robot 8 B/W does not lean at %i Hz', (rate) => {
    const mode = modeById('robot8bw');
    const samples = play(
      scoreOf(
        mode,
        painted(mode, () => [255, 255, 255]),
      ),
      rate,
    );
    // A pure tone has x[n-1] + x[n+1] = 2 cos(w) x[n], so the first sample that breaks this marks the end of a sync.
    const syncEnd = (line) => {
      let at = Math.round(((910 + line * 66.89709 + 3) * rate) / 1000);
      while (
        Math.abs(samples[at - 1] + samples[at + 1] - 2 * Math.cos((2 * Math.PI * 1200) / rate) * samples[at]) < 1e-4
      )
        at++;
      return at;
    };
    expect(Math.abs(syncEnd(119) - syncEnd(0) - (119 * 66.89709 * rate) / 1000)).toBeLessThanOrEqual(
      Math.max(1, 119 * 66.89709e-8 * rate),
    );
  });

  test.each([8000, 48000, 192000])('both leaders last their 300 ms at %i Hz', (rate) => {
    const mode = shortened(modeById('pd90'));
    const samples = play(scoreOf(mode, noise(mode)), rate);
    for (const startMs of [0, 310]) {
      expect(
        fitTone(samples.subarray((startMs * rate) / 1000, ((startMs + 300) * rate) / 1000), 1900, rate).sinadDb,
      ).toBeGreaterThan(120);
    }
  });

  test('Robot 36 sends Cr after 1500 Hz, and Cb after 2300 Hz', () => {
    const mode = shortened(modeById('robot36'));
    const [, , , firstGap, , cr, , , , secondGap, , cb] = blockPitches(
      mode,
      painted(mode, () => [255, 0, 0]),
    );
    expect([firstGap, cr, secondGap, cb]).toEqual([1500, 2252.9, 2300, 1783]);
  });

  test('grey, black and white have their documented pitches', () => {
    const pitch = (id, value, range?) => {
      const mode = shortened(modeById(id));
      return blockPitches(
        mode,
        painted(mode, () => [value, value, value]),
        range,
      )[2];
    };
    expect(pitch('martin1', 128)).toBe(1901.6);
    expect([pitch('pd90', 0), pitch('pd90', 255)]).toEqual([1550.2, 2237.3]);
    expect([pitch('pd90', 0, 'full'), pitch('pd90', 255, 'full')]).toEqual([1500, 2300]);
    expect([pitch('robot8bw', 0), pitch('robot8bw', 255)]).toEqual([1500, 2300]);
  });

  test('a PD pair keeps the order of its rows, and sends the mean of their colours', () => {
    const mode = shortened(modeById('pd120'));
    const stripes = (even, odd) =>
      blockPitches(
        mode,
        painted(mode, (_, y) => (y % 2 ? odd : even)),
        'full',
      ).slice(2);
    expect(stripes([0, 0, 0], [255, 255, 255])).toEqual([1500, 1901.6, 1901.6, 2300]);
    expect(stripes([255, 0, 0], [0, 0, 255]).slice(1, 3)).toEqual([2069, 2034.1]);
  });

  test('ramps are raised cosines that add no time', () => {
    const mode = shortened(modeById('robot8bw'));
    const [square, ramped] = [{}, { riseMs: 10, fallMs: 20 }].map((keying) =>
      play(scoreOf(mode, noise(mode), 'studio', {}, keying), 48000),
    );
    const endMs = 910 + 4 * 66.89709;
    const shape = (part) => (1 - Math.cos(Math.PI * Math.min(1, part))) / 2;
    expect(ramped.length).toBe(square.length);
    expect(
      worstGap(
        ramped,
        square.map((value, index) => value * shape(index / 480) * shape((endMs - index / 48) / 20)),
      ),
    ).toBeLessThan(1e-6);
  });

  test('the length is known without the picture', () => {
    const mode = shortened(modeById('mp73n'));
    const extras = { ...PLAIN, vox: true, fskId: 'N0CALL', cwId: 'de N0CALL', cwWpm: 23 };
    expect(transmissionMs(mode, extras)).toBeCloseTo(scoreOf(mode, noise(mode), 'studio', extras).durationMs, 5);
  });
});
