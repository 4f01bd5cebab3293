import { expect, test } from 'vitest';
import { BLOCK, denoise } from '../../src/dsp/denoise.ts';
import { psnrDb, seededNoise } from '../support/signal.ts';

const [width, height] = [64, 37];
const scene = Float32Array.from(
  { length: width * height },
  (_, at) => (at % width < 29 ? 60 : 180) + Math.floor(at / width),
);

function cleaned(values, variance, doubts = new Float32Array(values.length)) {
  const plane = {
    width,
    values: values.slice(),
    doubts,
    noise: Array(height).fill(Array(BLOCK).fill(variance)),
  };
  denoise(plane);
  return plane.values;
}

test('a plane with no noise comes back as it was, to its edges', () => {
  const rough = Float32Array.from(scene, seededNoise(1)).map((value) => 128 + 20 * value);
  expect(psnrDb(cleaned(rough, 0), rough)).toBeGreaterThan(70);
});

test.each([
  [10, 6.9],
  [15, 7],
])('noise of %d levels is removed and an edge is kept', (deviation, gainDb) => {
  const noise = seededNoise(2);
  const noisy = scene.map((value) => value + deviation * noise());
  expect(psnrDb(cleaned(noisy, deviation ** 2), scene)).toBeGreaterThan(psnrDb(noisy, scene) + gainDb);
});

test("a photograph's grain is kept under faint noise", () => {
  const [grain, noise] = [seededNoise(3), seededNoise(4)];
  const photo = scene.map((value) => value + 3 * grain());
  const noisy = photo.map((value) => value + 1.5 * noise());
  expect(psnrDb(cleaned(noisy, 2.25), photo)).toBeGreaterThan(psnrDb(noisy, photo));
});

test('a pixel in doubt is filled from above and below', () => {
  const at = 10 * width + 10;
  const doubts = new Float32Array(scene.length).with(at, 1);
  expect(Math.abs(cleaned(scene.with(at, 255), 0, doubts)[at] - scene[at])).toBeLessThan(2);
});

test('the edge of a stroke is kept, though it is in doubt', () => {
  const stroke = scene.slice().fill(0, 10 * width, 12 * width);
  expect(psnrDb(cleaned(stroke, 0, new Float32Array(scene.length).fill(1, width, -width)), stroke)).toBeGreaterThan(50);
});
