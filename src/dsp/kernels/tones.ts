// Measures tones in complex baseband. Positions are in samples, and a sample stands for the half sample either side.
import { addProduct, cosine, crossOf, dotOf, totalsOf } from './shared/complex';
import { ramp, sine, toPhase } from './shared/lanes';

/** How much of samples `index` to `index + 3` lies between `from` and `to`. */
function coverage(index: i32, from: f64, to: f64): v128 {
  const starts = f32x4(-0.5, 0.5, 1.5, 2.5);
  const low = f32x4.pmax(starts, f32x4.splat(f32(from - f64(index))));
  const high = f32x4.pmin(f32x4.add(starts, f32x4.splat(1)), f32x4.splat(f32(to - f64(index))));
  return f32x4.pmax(f32x4.sub(high, low), f32x4.splat(0));
}

/** Correlates with a tone whose phase is zero at `origin`. Writes the real sum, the imaginary sum and the energy. */
export function sumTone(out: usize, i: usize, q: usize, from: f64, to: f64, origin: f64, cyclesPerSample: f64): void {
  const first = i32(from + 0.5);
  const step = toPhase(cyclesPerSample);
  let phase = ramp(toPhase((f64(first) - origin) * cyclesPerSample), step);
  let sumRe = f32x4.splat(0);
  let sumIm = sumRe;
  let energy = sumRe;
  let index = first;
  do {
    const weight = coverage(index, from, to);
    const re = v128.load(i + (usize(index) << 2));
    const im = v128.load(q + (usize(index) << 2));
    const cos = cosine(phase);
    const sin = sine(phase);
    sumRe = addProduct(sumRe, weight, dotOf(re, im, cos, sin));
    sumIm = addProduct(sumIm, weight, crossOf(re, im, cos, sin));
    energy = addProduct(energy, weight, dotOf(re, im, re, im));
    phase = i32x4.add(phase, i32x4.splat(step << 2));
    index += 4;
  } while (f64(index) < to + 0.5);
  v128.store(out, totalsOf(sumRe, sumIm, energy, energy));
}

/**
 * The summed power of `count` pitches, a cycle of the window apart, as a Hann window would give them. That shuts out the
 * ringing at the ends, and noise keeps its power. `scratch` has 16 bytes.
 */
export function sumHannPowers(
  scratch: usize,
  i: usize,
  q: usize,
  from: f64,
  to: f64,
  firstCycles: f64,
  count: i32,
): f32 {
  let below = f32x4.splat(0);
  let middle = below;
  let sum = below;
  for (let bin = -1; bin <= count; bin++) {
    sumTone(scratch, i, q, from, to, from, firstCycles + f64(bin) / (to - from));
    const above = v128.load(scratch);
    const tapered = f32x4.sub(middle, f32x4.mul(f32x4.add(below, above), f32x4.splat(0.5)));
    if (bin > 0) sum = addProduct(sum, tapered, tapered);
    below = middle;
    middle = above;
  }
  return (f32x4.extract_lane(sum, 0) + f32x4.extract_lane(sum, 1)) / 1.5;
}

/** Sums each sample times the conjugate of the one before, whose angle is the pitch. Writes both parts. */
export function sumTurns(out: usize, i: usize, q: usize, from: f64, to: f64): void {
  let sumRe = f32x4.splat(0);
  let sumIm = sumRe;
  let index = i32(from);
  do {
    const weight = coverage(index, from - 0.5, to - 0.5);
    const at = usize(index) << 2;
    const re = v128.load(i + at);
    const im = v128.load(q + at);
    const nextRe = v128.load(i + at, 4);
    const nextIm = v128.load(q + at, 4);
    sumRe = addProduct(sumRe, weight, dotOf(nextRe, nextIm, re, im));
    sumIm = addProduct(sumIm, weight, crossOf(nextRe, nextIm, re, im));
    index += 4;
  } while (f64(index) < to);
  v128.store(out, totalsOf(sumRe, sumIm, sumRe, sumIm));
}

/**
 * Correlates `count` adjoining cells of signal with `bins` tones (a multiple of 4), each unbroken from cell to cell.
 * `steps` holds each tone's phase step, and `table` their cosines and then sines for each sample of a cell.
 * A row of `out` is the real sums and then the imaginary ones.
 */
export function sumCells(
  out: usize,
  i: usize,
  q: usize,
  from: f64,
  cellSamples: f64,
  count: i32,
  steps: usize,
  table: usize,
  bins: i32,
): void {
  const binBytes = usize(bins) << 2;
  for (let cell = 0; cell < count; cell++) {
    const first = i32(ceil(from + f64(cell) * cellSamples));
    const end = i32(ceil(from + f64(cell + 1) * cellSamples));
    const row = out + usize(cell) * 2 * binBytes;
    let bin: usize = 0;
    do {
      let sumRe = f32x4.splat(0);
      let sumIm = sumRe;
      let entry = table + bin;
      for (let at = usize(first) << 2; at < usize(end) << 2; at += 4, entry += 2 * binBytes) {
        const re = v128.load32_splat(i + at);
        const im = v128.load32_splat(q + at);
        const cos = v128.load(entry);
        const sin = v128.load(entry + binBytes);
        sumRe = f32x4.add(sumRe, dotOf(re, im, cos, sin));
        sumIm = f32x4.add(sumIm, crossOf(re, im, cos, sin));
      }
      const phase = i32x4.mul(v128.load(steps + bin), i32x4.splat(first));
      v128.store(row + bin, dotOf(sumRe, sumIm, cosine(phase), sine(phase)));
      v128.store(row + bin + binBytes, crossOf(sumRe, sumIm, cosine(phase), sine(phase)));
      bin += 16;
    } while (bin < binBytes);
  }
}

/** For `count` windows of `span` cells, writes each bin's power over that of all the bins, times `scale`. */
export function shareCells(out: usize, cells: usize, count: i32, span: i32, bins: i32, scale: f32): void {
  const binBytes = usize(bins) << 2;
  for (let window: usize = 0; window < usize(count); window++) {
    const row = out + window * binBytes;
    let total = f32x4.splat(1e-20);
    for (let bin: usize = 0; bin < binBytes; bin += 16) {
      let re = f32x4.splat(0);
      let im = re;
      for (let cell = window; cell < window + usize(span); cell++) {
        re = f32x4.add(re, v128.load(cells + cell * 2 * binBytes + bin));
        im = f32x4.add(im, v128.load(cells + cell * 2 * binBytes + bin + binBytes));
      }
      v128.store(row + bin, dotOf(re, im, re, im));
      total = f32x4.add(total, dotOf(re, im, re, im));
    }
    const gain = f32x4.div(f32x4.splat(scale), totalsOf(total, total, total, total));
    for (let at = row; at < row + binBytes; at += 16) v128.store(at, f32x4.mul(v128.load(at), gain));
  }
}

/** The sum of four planes at a place, exactly. */
function heightAt(a: usize, b: usize, c: usize, d: usize, place: i32): f64 {
  const at = usize(place << 2);
  return f64(load<f32>(a + at)) + f64(load<f32>(b + at)) + f64(load<f32>(c + at)) + f64(load<f32>(d + at));
}

/** Whether no height within `reach` rows and one bin beats that at `place`. Of equals, the first wins. */
function isPeak(a: usize, b: usize, c: usize, d: usize, place: i32, bins: i32, reach: i32): bool {
  const height = heightAt(a, b, c, d, place);
  for (let distance = 0; distance <= reach * bins; distance += bins) {
    for (let step = distance === 0 ? 1 : distance - 1; step <= distance + 1; step++) {
      if (heightAt(a, b, c, d, place - step) >= height || heightAt(a, b, c, d, place + step) > height) return false;
    }
  }
  return true;
}

/**
 * Lists the places from `first` up to `end`, in rows of `bins` values, where the mean of planes `a` and `b` reaches its
 * column's floor and the sum of all four has a peak. Returns how many there are.
 */
export function listPeaks(
  out: usize,
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  first: i32,
  end: i32,
  bins: i32,
  floors: usize,
  reach: i32,
): i32 {
  let count = 0;
  for (let row = first; row < end; row += bins) {
    let bin = 0;
    do {
      const at = usize(row + bin) << 2;
      const mean = f32x4.mul(f32x4.add(v128.load(a + at), v128.load(b + at)), f32x4.splat(0.5));
      let lanes = i32x4.bitmask(f32x4.ge(mean, v128.load(floors + (usize(bin) << 2))));
      for (; lanes !== 0; lanes &= lanes - 1) {
        const place = row + bin + ctz(lanes);
        if (isPeak(a, b, c, d, place, bins, reach)) store<i32>(out + (usize(count++) << 2), place);
      }
      bin += 4;
    } while (bin < bins);
  }
  return count;
}
