// Doubles or halves a rate by overlap-save convolution. One call works on a batch of consecutive blocks, one in each
// lane of the real and of the imaginary parts: eight blocks of floats, or four of doubles.
import {
  backPasses,
  forwardPass,
  forwardPasses,
  lastBackPass,
  lastForwardPass,
  POINT_BYTES,
  weigh,
} from './shared/lane-fft';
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
    transpose<T>(out, hopBytes, 2 * hopBytes, work + 16, odd, pair);
    transpose<T>(out + lanes * hopBytes, hopBytes, 2 * hopBytes, work, odd, pair);
  }
}

/**
 * `tables` holds two responses, the twiddles forward and those back, each in the room of `points` complex numbers.
 * `even` has room for two spectra. Each quarter of them goes all the way there and back while it is in the cache.
 */
function double<T>(out: usize, from: usize, even: usize, tables: usize, points: usize, hop: usize): void {
  const tableBytes = points * 2 * sizeof<T>();
  const forward = tables + 2 * tableBytes;
  const back = forward + tableBytes;
  const bytes = points * POINT_BYTES;
  const quarter = bytes >> 2;
  gather<T>(even, POINT_BYTES, 2 * POINT_BYTES, from, hop, points);
  forwardPass<T>(even, bytes, quarter, forward);
  for (let part: usize = 0; part < 4; part++) {
    const at = even + part * quarter;
    const response = tables + part * (tableBytes >> 2);
    forwardPasses<T>(at, quarter, forward);
    weigh<T>(false, at + bytes, at, quarter, response + tableBytes);
    weigh<T>(false, at, at, quarter, response);
    backPasses<T>(at, quarter, part, back);
    backPasses<T>(at + bytes, quarter, part, back);
  }
  lastBackPass<T>(even + bytes, bytes);
  lastBackPass<T>(even, bytes);
  scatter<T>(out, 2 * hop, even, bytes, POINT_BYTES);
}

function halve<T>(out: usize, from: usize, even: usize, tables: usize, points: usize, hop: usize): void {
  const tableBytes = points * 2 * sizeof<T>();
  const forward = tables + 2 * tableBytes;
  const back = forward + tableBytes;
  const bytes = points * POINT_BYTES;
  const quarter = bytes >> 2;
  gather<T>(even, bytes, POINT_BYTES, from, 2 * hop, 2 * points);
  forwardPass<T>(even, 2 * bytes, quarter, forward);
  for (let part: usize = 0; part < 4; part++) {
    const at = even + part * quarter;
    const response = tables + part * (tableBytes >> 2);
    forwardPasses<T>(at, quarter, forward);
    weigh<T>(false, at, at, quarter, response);
    forwardPasses<T>(at + bytes, quarter, forward);
    weigh<T>(true, at, at + bytes, quarter, response + tableBytes);
    backPasses<T>(at, quarter, part, back);
  }
  lastBackPass<T>(even, bytes);
  scatter<T>(out, hop, even, POINT_BYTES, 2 * POINT_BYTES);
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
  forwardPasses<f64>(work, points * POINT_BYTES, twiddles);
  lastForwardPass<f64>(work, points * POINT_BYTES);
}
