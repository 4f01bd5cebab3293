import { expect, test } from 'vitest';
import { resampledFrames } from '../../../src/audio/resample/resample.ts';
import { conversionSource } from '../../../src/operations/audio/conversion-source.ts';
import { bytesOf, worstError } from '../../support/audio-files.ts';
import { noise } from '../../support/resampling.ts';

const FRAMES = 60_000;
const data = bytesOf(Int16Array.from(noise(2 * FRAMES), (sample) => 60_000 * sample));
const recording = { rate: 44100, channels: 2, sample: 's16', bigEndian: false, frames: FRAMES, data };

const STEREO = [
  [1, 0],
  [0, 1],
];
const dither = { noise: 'triangular', weights: [], bits: 16, scale: 1, channels: 2 };

test.each([
  ['up', { ratio: 160 / 147 }, { matrix: STEREO }],
  ['far up, with dither', { ratio: 5.01 }, { matrix: STEREO, quantizing: dither }],
  ['to a sixth, in mono', { ratio: 1 / 6 }, { matrix: [[0.5, 0.5]] }],
  ['down by an odd ratio, in doubles', { ratio: 1 / Math.E }, { matrix: [[0.3, 0.7]], doubles: true }],
  ['directly, to more channels', { ratio: 1.5, quality: 'fast' }, { matrix: [...STEREO, [0.5, 0.5]], doubles: true }],
  ['at its own rate', { ratio: 1 }, { matrix: STEREO }],
])('a conversion %s gives the same samples in any order of reads', (_, resampling, stages) => {
  const spec = { recording, resampling, doubles: false, ...stages };
  const channels = spec.matrix.length;
  const total = resampledFrames(FRAMES, resampling.ratio);
  const whole = conversionSource.run({ spec: { ...spec }, from: 0, frames: total }).samples.slice();
  const inOrder = [
    [0, 1],
    [1, 6],
    [7, 3000],
    [3007, 6001],
    [9008, 900],
  ];
  for (const [from, frames] of [...inOrder, [total - 11, 11], [5, 4000], [5, 4000], [4006, 50]]) {
    const { samples } = conversionSource.run({ spec, from, frames });
    expect(samples.length).toBe(frames * channels);
    expect(worstError(samples, whole.subarray(from * channels, (from + frames) * channels))).toBe(0);
  }
});
