// Between interleaved frames and a row for each channel. `width` is 4 for floats and 8 for doubles. Nothing is overrun.
import { zipHigh, zipLow } from './shared/lanes';
import { transpose } from './shared/transpose';

/** Moves squares of samples, as many channels wide as a vector has lanes. The last steps back, to end with the frame. */
function bySquares<T>(toRows: bool, frames: usize, channels: usize, rows: usize, rowBytes: usize, count: usize): void {
  const lanes: usize = 16 / sizeof<T>();
  const frameBytes = channels * sizeof<T>();
  for (let next: usize = 0; next < channels; next += lanes) {
    const channel = min(next, channels - lanes);
    let frame = frames + channel * sizeof<T>();
    let row = rows + channel * rowBytes;
    for (const end = row + count * sizeof<T>(); row < end; row += 16, frame += lanes * frameBytes) {
      if (toRows) transpose<T>(row, rowBytes, 2 * rowBytes, frame, frameBytes, 2 * frameBytes);
      else transpose<T>(frame, frameBytes, 2 * frameBytes, row, rowBytes, 2 * rowBytes);
    }
  }
}

function stereoFloats(toRows: bool, frames: usize, rows: usize, rowBytes: usize, count: usize): void {
  for (const end = rows + 4 * count; rows < end; rows += 16, frames += 32) {
    if (toRows) {
      const early = v128.load(frames);
      const late = v128.load(frames, 16);
      v128.store(rows, f32x4.shuffle(early, late, 0, 2, 4, 6));
      v128.store(rows + rowBytes, f32x4.shuffle(early, late, 1, 3, 5, 7));
    } else {
      const left = v128.load(rows);
      const right = v128.load(rows + rowBytes);
      v128.store(frames, zipLow(left, right));
      v128.store(frames, zipHigh(left, right), 16);
    }
  }
}

function oneByOne<T>(toRows: bool, frames: usize, channels: usize, rows: usize, rowBytes: usize, count: usize): void {
  for (let channel: usize = 0; channel < channels; channel++) {
    let frame = frames + channel * sizeof<T>();
    let row = rows + channel * rowBytes;
    for (const end = row + count * sizeof<T>(); row < end; row += sizeof<T>(), frame += channels * sizeof<T>()) {
      if (toRows) store<T>(row, load<T>(frame));
      else store<T>(frame, load<T>(row));
    }
  }
}

function reorder<T>(toRows: bool, frames: usize, channels: usize, rows: usize, rowBytes: usize, count: usize): void {
  let done = count & ~3;
  if (channels * sizeof<T>() >= 16) bySquares<T>(toRows, frames, channels, rows, rowBytes, done);
  else if (channels === 2) stereoFloats(toRows, frames, rows, rowBytes, done);
  else done = 0;
  const skipped = done * sizeof<T>();
  oneByOne<T>(toRows, frames + skipped * channels, channels, rows + skipped, rowBytes, count - done);
}

export function framesToRows(
  width: i32,
  frames: usize,
  channels: usize,
  rows: usize,
  rowBytes: usize,
  count: usize,
): void {
  if (width === 4) reorder<f32>(true, frames, channels, rows, rowBytes, count);
  else reorder<f64>(true, frames, channels, rows, rowBytes, count);
}

export function rowsToFrames(
  width: usize,
  frames: usize,
  channels: usize,
  rows: usize,
  rowBytes: usize,
  count: usize,
): void {
  if (channels === 1) memory.copy(frames, rows, count * width);
  else if (width === 4) reorder<f32>(false, frames, channels, rows, rowBytes, count);
  else reorder<f64>(false, frames, channels, rows, rowBytes, count);
}
