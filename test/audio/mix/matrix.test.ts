import { expect, test } from 'vitest';
import { LAYOUT_NAMES, namedLayout, statedLayout, usualLayout } from '../../../src/audio/mix/layouts.ts';
import { mixMatrix, peakGain } from '../../../src/audio/mix/matrix.ts';
import { worstError } from '../../support/audio-files.ts';

const H = Math.SQRT1_2;
const P = Math.sqrt(0.75);

const between = (from, to, levels) => mixMatrix(namedLayout(from), namedLayout(to), levels);

// FFmpeg's gains for float output, and what it multiplies them by for integers.
// biome-ignore format: a table
test.each([
  ['stereo', 'mono', 'none', [[H, H]], H],
  ['5.1', 'stereo', 'none', [[1, 0, H, 0, H, 0], [0, 1, H, 0, 0, H]], 0.414214],
  ['5.1(side)', 'stereo', 'none', [[1, 0, H, 0, H, 0], [0, 1, H, 0, 0, H]], 0.414214],
  ['5.1', 'stereo', 'dolby', [[1, 0, H, 0, -0.5, -0.5], [0, 1, H, 0, 0.5, 0.5]], 0.369398],
  ['5.1', 'stereo', 'dplii', [[1, 0, H, 0, -P, -0.5], [0, 1, H, 0, 0.5, P]], 0.325401],
  ['5.1', 'mono', 'none', [[H, H, 1, 0, 0.5, 0.5]], 0.292893],
  ['7.1', 'stereo', 'none', [[1, 0, H, 0, H, 0, H, 0], [0, 1, H, 0, 0, H, 0, H]], 0.320377],
  ['7.1', '5.1', 'none', [
    [1, 0, 0, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, 0, 0, 0], [0, 0, 1, 0, 0, 0, 0, 0],
    [0, 0, 0, 1, 0, 0, 0, 0], [0, 0, 0, 0, 1, 0, H, 0], [0, 0, 0, 0, 0, 1, 0, H],
  ], 0.585786],
  ['quad', 'stereo', 'none', [[1, 0, H, 0], [0, 1, 0, H]], 0.585786],
  ['4.0', 'stereo', 'none', [[1, 0, H, 0.5], [0, 1, H, 0.5]], 0.453082],
  ['4.0', 'stereo', 'dolby', [[1, 0, H, -H], [0, 1, H, H]], 0.414214],
  ['stereo', '5.1', 'none', [[1, 0], [0, 1], [0, 0], [0, 0], [0, 0], [0, 0]], 1],
])('%s to %s, encoded as %s', (from, to, matrixEncoding, rows, scale) => {
  const gains = rows.flat();
  expect(worstError(between(from, to, { matrixEncoding, normalizeMatrix: false }).flat(), gains)).toBeLessThan(1e-6);
  expect(worstError(between(from, to, { matrixEncoding }).flat(), gains.map((gain) => gain * scale))).toBeLessThan(1e-6);
});

test('mono to stereo keeps its level', () => {
  expect(between('mono', 'stereo')).toEqual([[1], [1]]);
});

test('mix levels are in decibels', () => {
  const [left] = between('5.1', 'stereo', { centerDb: 0, surroundDb: -20, lfeDb: 0, normalizeMatrix: false });
  expect(worstError(left, [1, 0, 1, H, 0.1, 0])).toBeLessThan(1e-9);
});

test('between any two layouts no speaker is lost, and nothing can clip', () => {
  const everySpeaker = { channels: 18, speakers: 2 ** 18 - 1 };
  for (const from of [...LAYOUT_NAMES.map(namedLayout), everySpeaker, usualLayout(12)]) {
    for (const to of [...LAYOUT_NAMES.map(namedLayout), usualLayout(10)]) {
      const matrix = mixMatrix(from, to, { lfeDb: 0 });
      expect(matrix[0].every((_, input) => matrix.some((row) => row[input] > 0))).toBe(true);
      expect(peakGain(matrix)).toBeLessThan(1 + 1e-12);
    }
  }
});

test('a mask that does not fit its channels gives way to the usual one', () => {
  expect(statedLayout({ channels: 6, speakers: 0x3 })).toEqual(namedLayout('5.1'));
  expect(statedLayout({ channels: 1, speakers: 0x1 })).toEqual(namedLayout('mono'));
});
