// Doubles a rate, or divides it by an even factor, by overlap-save convolution. Each phase of the higher rate has a
// transform of its own at the lower rate. One call works on a batch of consecutive blocks, one in each lane of the real
// and of the imaginary parts: eight blocks of floats, or four of doubles.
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

/** Deals a vector of each block into its lane. The second sample lands `odd` bytes on, and the third `pair` bytes. */
function deal<T>(work: usize, odd: usize, pair: usize, from: usize, hopBytes: usize): void {
  transpose<T>(work, odd, pair, from, hopBytes, 2 * hopBytes);
  transpose<T>(work + 16, odd, pair, from + (16 / sizeof<T>()) * hopBytes, hopBytes, 2 * hopBytes);
}

/** Fills one transform from blocks that begin `hop` samples apart. */
function gather<T>(work: usize, points: usize, from: usize, hop: usize): void {
  for (const end = from + points * sizeof<T>(); from < end; from += 16, work += (16 / sizeof<T>()) * POINT_BYTES) {
    deal<T>(work, POINT_BYTES, 2 * POINT_BYTES, from, hop * sizeof<T>());
  }
}

/** Fills a transform for each of an even number of phases. */
function gatherPhases<T>(work: usize, points: usize, phases: usize, from: usize, hop: usize): void {
  const bytes = points * POINT_BYTES;
  const lastPair = work + (phases - 2) * bytes;
  const toNextPoint = POINT_BYTES - (phases - 2) * bytes;
  for (const end = from + phases * points * sizeof<T>(); from < end; from += 16) {
    const pair: usize = work < lastPair ? 2 * bytes : toNextPoint;
    deal<T>(work, bytes, pair, from, hop * sizeof<T>());
    work += pair;
    if (sizeof<T>() === 4) work += work < lastPair ? 2 * bytes : toNextPoint;
  }
}

/** The reverse of `deal`, for the first `hop` samples of each block, which the wrap of the FFT has not touched. */
function scatter<T>(out: usize, hop: usize, work: usize, odd: usize, pair: usize): void {
  const hopBytes = hop * sizeof<T>();
  const lanes: usize = 16 / sizeof<T>();
  for (const end = out + hopBytes; out < end; out += 16, work += (pair * lanes) >> 1) {
    transpose<T>(out, hopBytes, 2 * hopBytes, work + 16, odd, pair);
    transpose<T>(out + lanes * hopBytes, hopBytes, 2 * hopBytes, work, odd, pair);
  }
}

// `tables` holds the twiddles forward, those back, and a response for each phase, each in the room of `points` complex
// numbers. `work` has room for a transform of each phase. They are worked a quarter at a time, which fits the cache.

function double<T>(out: usize, from: usize, work: usize, tables: usize, points: usize, hop: usize): void {
  const tableBytes = points * 2 * sizeof<T>();
  const bytes = points * POINT_BYTES;
  const quarter = bytes >> 2;
  gather<T>(work, points, from, hop);
  forwardPass<T>(work, bytes, quarter, tables);
  for (let part: usize = 0; part < 4; part++) {
    const at = work + part * quarter;
    const response = tables + 2 * tableBytes + part * (tableBytes >> 2);
    forwardPasses<T>(at, quarter, tables);
    weigh<T>(false, at + bytes, at, quarter, response + tableBytes);
    weigh<T>(false, at, at, quarter, response);
    backPasses<T>(at, quarter, part, tables + tableBytes);
    backPasses<T>(at + bytes, quarter, part, tables + tableBytes);
  }
  lastBackPass<T>(work + bytes, bytes);
  lastBackPass<T>(work, bytes);
  scatter<T>(out, 2 * hop, work, bytes, POINT_BYTES);
}

function divide<T>(
  out: usize,
  from: usize,
  work: usize,
  tables: usize,
  points: usize,
  hop: usize,
  factor: usize,
): void {
  const tableBytes = points * 2 * sizeof<T>();
  const bytes = points * POINT_BYTES;
  const quarter = bytes >> 2;
  gatherPhases<T>(work, points, factor, from, factor * hop);
  forwardPass<T>(work, factor * bytes, quarter, tables);
  for (let part: usize = 0; part < 4; part++) {
    const sum = work + part * quarter;
    const responses = tables + 2 * tableBytes + part * (tableBytes >> 2);
    for (let phase: usize = 0; phase < factor; phase++) {
      const at = sum + phase * bytes;
      forwardPasses<T>(at, quarter, tables);
      if (phase === 0) weigh<T>(false, sum, at, quarter, responses);
      else weigh<T>(true, sum, at, quarter, responses + phase * tableBytes);
    }
    backPasses<T>(sum, quarter, part, tables + tableBytes);
  }
  lastBackPass<T>(work, bytes);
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

export function divideRate(
  width: i32,
  out: usize,
  from: usize,
  work: usize,
  tables: usize,
  points: usize,
  hop: usize,
  factor: usize,
): void {
  if (width === 4) divide<f32>(out, from, work, tables, points, hop, factor);
  else divide<f64>(out, from, work, tables, points, hop, factor);
}

/** Transforms doubles in place, into the order that responses must have. */
export function laneSpectrum(work: usize, points: usize, twiddles: usize): void {
  forwardPasses<f64>(work, points * POINT_BYTES, twiddles);
  lastForwardPass<f64>(work, points * POINT_BYTES);
}
