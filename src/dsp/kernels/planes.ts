// Work on planes of floating-point pixels.
import { addProduct } from './shared/complex';
import { roundToInt } from './shared/lanes';

/** Of a row of an 8 x 8 block. */
const ROW_BYTES: usize = 32;
const BLOCK_BYTES: usize = 256;

/** The product of two 8 x 8 matrices. The rows of `right` lie `stride` bytes apart. */
function multiply(out: usize, left: usize, right: usize, stride: usize): void {
  for (let half: usize = 0; half < ROW_BYTES; half += 16) {
    const from = right + half;
    const r0 = v128.load(from);
    const r1 = v128.load(from + stride);
    const r2 = v128.load(from + 2 * stride);
    const r3 = v128.load(from + 3 * stride);
    const r4 = v128.load(from + 4 * stride);
    const r5 = v128.load(from + 5 * stride);
    const r6 = v128.load(from + 6 * stride);
    const r7 = v128.load(from + 7 * stride);
    for (let row: usize = 0; row < BLOCK_BYTES; row += ROW_BYTES) {
      const at = left + row;
      let sum = f32x4.mul(v128.load32_splat(at), r0);
      sum = addProduct(sum, v128.load32_splat(at, 4), r1);
      sum = addProduct(sum, v128.load32_splat(at, 8), r2);
      sum = addProduct(sum, v128.load32_splat(at, 12), r3);
      sum = addProduct(sum, v128.load32_splat(at, 16), r4);
      sum = addProduct(sum, v128.load32_splat(at, 20), r5);
      sum = addProduct(sum, v128.load32_splat(at, 24), r6);
      sum = addProduct(sum, v128.load32_splat(at, 28), r7);
      v128.store(out + row + half, sum);
    }
  }
}

/** Fades each coefficient but the mean as its power falls to `floors`, which has one value for each column. */
function shrink(block: usize, floors: usize): void {
  const mean = load<f32>(block);
  for (let at: usize = 0; at < BLOCK_BYTES; at += 16) {
    const value = v128.load(block + at);
    const power = f32x4.mul(value, value);
    const floor = v128.load(floors + (at & 16));
    const kept = f32x4.mul(power, power);
    const gain = f32x4.div(kept, f32x4.add(addProduct(kept, floor, floor), f32x4.splat(1e-12)));
    v128.store(block + at, f32x4.mul(value, gain));
  }
  store<f32>(block, mean);
}

/**
 * Writes the cosine transforms of `count` blocks of 8 x 8 pixels, each 4 to the right of the last. `bases` holds the
 * matrices for down and across. `sizes` gets, for each column, the summed sizes of the two finest vertical terms.
 */
export function analyseStrip(blocks: usize, sizes: usize, plane: usize, stride: usize, count: i32, bases: usize): void {
  let left = f32x4.splat(0);
  let right = left;
  for (let index: usize = 0; index < usize(count); index++) {
    const block = blocks + index * BLOCK_BYTES;
    multiply(block + BLOCK_BYTES, bases, plane + (index << 4), stride);
    multiply(block, block + BLOCK_BYTES, bases + BLOCK_BYTES, ROW_BYTES);
    for (let row = block + 6 * ROW_BYTES; row < block + BLOCK_BYTES; row += ROW_BYTES) {
      left = f32x4.add(left, f32x4.abs(v128.load(row)));
      right = f32x4.add(right, f32x4.abs(v128.load(row, 16)));
    }
  }
  v128.store(sizes, left);
  v128.store(sizes, right, 16);
}

/** Shrinks those transforms, turns them back with `bases`, and adds them to `out`. Both use one more block as scratch. */
export function restoreStrip(out: usize, stride: usize, blocks: usize, count: i32, bases: usize, floors: usize): void {
  const scratch = blocks + usize(count) * BLOCK_BYTES;
  for (let index: usize = 0; index < usize(count); index++) {
    const block = blocks + index * BLOCK_BYTES;
    shrink(block, floors);
    multiply(scratch, bases, block, ROW_BYTES);
    multiply(block, scratch, bases + BLOCK_BYTES, ROW_BYTES);
    for (let at: usize = 0; at < BLOCK_BYTES; at += 16) {
      const to = out + (index << 4) + (at / ROW_BYTES) * stride + (at & 16);
      v128.store(to, f32x4.add(v128.load(to), v128.load(block + at)));
    }
  }
}

/** Three parts of one row and one of another. */
export function blendRows(out: usize, near: usize, far: usize, width: i32): void {
  for (let at: usize = 0; at < usize(width) << 2; at += 16) {
    const most = f32x4.mul(v128.load(near + at), f32x4.splat(0.75));
    v128.store(out + at, addProduct(most, v128.load(far + at), f32x4.splat(0.25)));
  }
}

function primary(weights: usize, a: v128, b: v128, c: v128): v128 {
  const sum = addProduct(v128.load32_splat(weights, 12), a, v128.load32_splat(weights));
  return roundToInt(addProduct(addProduct(sum, b, v128.load32_splat(weights, 4)), c, v128.load32_splat(weights, 8)));
}

/** Makes RGB bytes of three rows. `matrix` has three weights and an offset for each primary. Writes 4 bytes too many. */
export function rowsToRgb(out: usize, first: usize, second: usize, third: usize, width: i32, matrix: usize): void {
  const interleave = i8x16(0, 4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 11, 0, 0, 0, 0);
  for (let x: usize = 0; x < usize(width); x += 4) {
    const a = v128.load(first + (x << 2));
    const b = v128.load(second + (x << 2));
    const c = v128.load(third + (x << 2));
    const redGreen = i16x8.narrow_i32x4_s(primary(matrix, a, b, c), primary(matrix + 16, a, b, c));
    const blue = primary(matrix + 32, a, b, c);
    const bytes = i8x16.narrow_i16x8_u(redGreen, i16x8.narrow_i32x4_s(blue, blue));
    v128.store(out + x * 3, i8x16.swizzle(bytes, interleave));
  }
}

/**
 * Moves each pixel of a row, as far as it is in doubt, toward the nearest value between those above and below it.
 * So a click is removed, and the top or bottom edge of a stroke is not.
 */
export function mendRow(out: usize, row: usize, doubts: usize, above: isize, below: isize, width: i32): void {
  for (let at: usize = 0; at < usize(width) << 2; at += 16) {
    const own = v128.load(row + at);
    const upper = v128.load(row + at + above);
    const lower = v128.load(row + at + below);
    const between = f32x4.pmin(f32x4.pmax(own, f32x4.pmin(upper, lower)), f32x4.pmax(upper, lower));
    const doubt = f32x4.pmin(f32x4.pmax(v128.load(doubts + at), f32x4.splat(0)), f32x4.splat(1));
    v128.store(out + at, addProduct(own, f32x4.mul(doubt, f32x4.sub(f32x4.splat(2), doubt)), f32x4.sub(between, own)));
  }
}

/**
 * Goes along a row in cells of 4 pixels. `runs` has a u16 for each: the rows in succession in which its level lay
 * outside `least` to `most`, but inside `floor` to `ceiling`. Adds to two i32 at `counts`: the cells that end a patch of
 * so many such cells and rows, and those that lie outside the wider limits.
 */
export function countBeyond(
  counts: usize,
  runs: usize,
  row: usize,
  cells: i32,
  least: f32,
  most: f32,
  floor: f32,
  ceiling: f32,
  patchCells: i32,
  patchRows: i32,
): void {
  let adjoining = 0;
  for (let cell: usize = 0; cell < usize(cells); cell++) {
    const at = row + (cell << 4);
    const level = (load<f32>(at) + load<f32>(at, 4) + load<f32>(at, 8) + load<f32>(at, 12)) / 4;
    const isThrown = level < floor || level > ceiling;
    const run = !isThrown && (level < least || level > most) ? i32(load<u16>(runs + (cell << 1))) + 1 : 0;
    store<u16>(runs + (cell << 1), run);
    adjoining = run >= patchRows ? adjoining + 1 : 0;
    store<i32>(counts, load<i32>(counts) + i32(adjoining >= patchCells));
    store<i32>(counts, load<i32>(counts, 4) + i32(isThrown), 4);
  }
}
