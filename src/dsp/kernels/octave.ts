// Doubles or halves a rate by overlap-save convolution. One call works on a batch of consecutive blocks, one in each
// lane of the real and of the imaginary parts: eight blocks of floats, or four of doubles.
import { filterBack, filterBothBack, forward, POINT_BYTES } from './shared/lane-fft';
import { transpose } from './shared/transpose';

/**
 * Deals `count` samples of each block into its lane. Blocks begin `hop` samples apart. Odd samples land `odd` bytes
 * after even ones, and each pair `pair` bytes after the last.
 */
function gather<T>(work: usize, odd: usize, pair: usize, from: usize, hop: usize, count: usize): void {
  const hopBytes = hop * sizeof<T>();
  const lanes: usize = 16 / sizeof<T>();
  for (const end = from + count * sizeof<T>(); from < end; from += 16, work += (pair * lanes) >> 1) {
    transpose<T>(work, odd, pair, from, hopBytes, 2 * hopBytes);
    transpose<T>(work + 16, odd, pair, from + lanes * hopBytes, hopBytes, 2 * hopBytes);
  }
}

/** The reverse of `gather`, for the first `hop` samples of each block, which the wrap of the FFT has not touched. */
function scatter<T>(out: usize, hop: usize, work: usize, odd: usize, pair: usize): void {
  const hopBytes = hop * sizeof<T>();
  const lanes: usize = 16 / sizeof<T>();
  for (const end = out + hopBytes; out < end; out += 16, work += (pair * lanes) >> 1) {
    transpose<T>(out, hopBytes, 2 * hopBytes, work, odd, pair);
    transpose<T>(out + lanes * hopBytes, hopBytes, 2 * hopBytes, work + 16, odd, pair);
  }
}

/** `tables` holds two responses and then the twiddles, each of `points` complex numbers. `work` holds two spectra. */
function double<T>(out: usize, from: usize, work: usize, tables: usize, points: usize, hop: usize): void {
  const tableBytes = points * 2 * sizeof<T>();
  const twiddles = tables + 2 * tableBytes;
  const odd = points * POINT_BYTES;
  gather<T>(work, POINT_BYTES, 2 * POINT_BYTES, from, hop, points);
  forward<T>(work, points, twiddles);
  filterBack<T>(work + odd, work, points, tables + tableBytes, twiddles);
  filterBack<T>(work, work, points, tables, twiddles);
  scatter<T>(out, 2 * hop, work, odd, POINT_BYTES);
}

function halve<T>(out: usize, from: usize, work: usize, tables: usize, points: usize, hop: usize): void {
  const tableBytes = points * 2 * sizeof<T>();
  const twiddles = tables + 2 * tableBytes;
  const odd = points * POINT_BYTES;
  gather<T>(work, odd, POINT_BYTES, from, 2 * hop, 2 * points);
  forward<T>(work + odd, points, twiddles);
  forward<T>(work, points, twiddles);
  filterBothBack<T>(work, points, tables, twiddles);
  scatter<T>(out, hop, work, POINT_BYTES, 2 * POINT_BYTES);
}

export function doubleRate(
  width: i32,
  out: usize,
  from: usize,
  work: usize,
  tables: usize,
  points: usize,
  hop: usize,
): void {
  if (width === 4) double<f32>(out, from, work, tables, points, hop);
  else double<f64>(out, from, work, tables, points, hop);
}

export function halveRate(
  width: i32,
  out: usize,
  from: usize,
  work: usize,
  tables: usize,
  points: usize,
  hop: usize,
): void {
  if (width === 4) halve<f32>(out, from, work, tables, points, hop);
  else halve<f64>(out, from, work, tables, points, hop);
}

/** Transforms doubles in place, into the order that responses must have. */
export function octaveSpectrum(work: usize, points: usize, twiddles: usize): void {
  forward<f64>(work, points, twiddles);
}
