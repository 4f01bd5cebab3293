import { expect, test } from 'vitest';
import { rematrix } from '../../../src/audio/mix/rematrix.ts';
import { worstError } from '../../support/audio-files.ts';
import { noise } from '../../support/resampling.ts';

test.each([Float32Array, Float64Array])('any channels of %o mix into any others', (type) => {
  for (const [inputs, outputs] of [1, 2, 3, 4, 5, 6, 7, 8, 9].map((count) => [count, 1 + ((count * 4) % 9)])) {
    const matrix = Array.from({ length: outputs }, (_, row) => [...noise(inputs, 1 + row)]);
    for (const frames of [1, 4, 7, 4099]) {
      const samples = type.from(noise(frames * inputs));
      const expected = Float64Array.from({ length: frames * outputs }, (_, at) =>
        matrix[at % outputs].reduce(
          (sum, gain, input) => sum + gain * samples[Math.floor(at / outputs) * inputs + input],
          0,
        ),
      );
      expect(worstError(rematrix(samples, matrix), expected)).toBeLessThan(type === Float32Array ? 3e-7 : 1e-15);
    }
  }
});
