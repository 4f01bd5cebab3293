import { expect, test } from 'vitest';
import { Fft } from '../../src/dsp/fft.ts';
import { seededNoise } from '../support/signal.ts';

const cases = [1, 2, 8, 14, 48, 50, 128].flatMap((size) => [1, 3, 4, 7].map((count) => [size, count]));

test.each(cases)('size %i, %i side by side, matches the definition and inverts', (size, count) => {
  const noise = seededNoise(size);
  const [re, im] = [0, 1].map(() => Float32Array.from({ length: size * count }, noise));
  const samples = { re: re.slice(), im: im.slice() };
  const fft = new Fft(size);
  fft.forward(samples);
  const misses = Array.from(re, (_, at) => {
    let [x, y] = [0, 0];
    for (let time = 0, from = at % count; time < size; time++, from += count) {
      const angle = (-2 * Math.PI * time * Math.floor(at / count)) / size;
      x += re[from] * Math.cos(angle) - im[from] * Math.sin(angle);
      y += re[from] * Math.sin(angle) + im[from] * Math.cos(angle);
    }
    return Math.hypot(samples.re[at] - x, samples.im[at] - y);
  });
  expect(Math.max(...misses)).toBeLessThan(1e-4);
  fft.inverse(samples);
  expect(Math.max(...re.map((part, at) => Math.abs(samples.re[at] / size - part)))).toBeLessThan(1e-5);
});
