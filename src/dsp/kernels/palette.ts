// Matches pixels to a 16-entry palette, for CD+G. A tile is 72 pixels of 32 bits. A pixel is 0xffBBGGRR, or a number
// below 16: an index that it must keep. A palette entry is 0x00BBGGRR, or negative where pictures may not use it.
import { sumLanes } from './shared/lanes';

const ENTRIES: usize = 16;
const TILE_BYTES: usize = 72 * 4;
/** More than the squared error of any whole tile. */
const FORBIDDEN = 1 << 24;

function distances(pixels: v128, entry: i32, index: i32): v128 {
  const evenBytes = i32x4.splat(0x00ff00ff);
  const color = i32x4.splat(entry);
  const redBlue = i16x8.sub(v128.and(pixels, evenBytes), v128.and(color, evenBytes));
  const green = v128.and(i16x8.sub(i16x8.shr_u(pixels, 8), i16x8.shr_u(color, 8)), i32x4.splat(0xffff));
  const squared = i32x4.add(i32x4.dot_i16x8_s(redBlue, redBlue), i32x4.dot_i16x8_s(green, green));
  const forbidden = i32x4.splat(FORBIDDEN);
  const ifKept = v128.andnot(forbidden, i32x4.eq(pixels, i32x4.splat(index)));
  return v128.bitselect(entry < 0 ? forbidden : squared, ifKept, i32x4.shr_s(pixels, 31));
}

/** Writes each pixel's nearest index among those in the bit set `allowed`, and returns the tile's squared error. */
export function nearestIndices(out: usize, tile: usize, palette: usize, allowed: i32): i32 {
  let error = i32x4.splat(0);
  const lowBytes = i8x16(0, 4, 8, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
  for (let at: usize = 0; at < TILE_BYTES; at += 16) {
    const pixels = v128.load(tile + at);
    // The index rides in the distance's low bits.
    let best = i32x4.splat(i32.MAX_VALUE);
    for (let left = allowed; left; left &= left - 1) {
      const index = ctz(left);
      const distance = distances(pixels, load<i32>(palette + usize(index) * 4), index);
      best = i32x4.min_s(best, v128.or(i32x4.shl(distance, 4), i32x4.splat(index)));
    }
    error = i32x4.add(error, i32x4.shr_s(best, 4));
    v128.store32_lane(out + at / 4, i8x16.swizzle(v128.and(best, i32x4.splat(15)), lowBytes), 0);
  }
  return sumLanes(error);
}

/**
 * Writes a tile's squared error when held to each of `count` sets of indices. The first 16 are the single indices, and
 * each later one is the union of two earlier ones, which `halves` names. `table` has room for a tile for each set.
 */
export function errorsBySet(out: usize, tile: usize, palette: usize, halves: usize, count: usize, table: usize): void {
  for (let index: usize = 0; index < ENTRIES; index++) {
    const entry = load<i32>(palette + index * 4);
    let error = i32x4.splat(0);
    for (let at: usize = 0; at < TILE_BYTES; at += 16) {
      const distance = distances(v128.load(tile + at), entry, i32(index));
      v128.store(table + index * TILE_BYTES + at, distance);
      error = i32x4.add(error, distance);
    }
    store<i32>(out + index * 4, sumLanes(error));
  }
  for (let set = ENTRIES; set < count; set++) {
    const first = table + usize(load<u16>(halves + set * 4)) * TILE_BYTES;
    const second = table + usize(load<u16>(halves + set * 4, 2)) * TILE_BYTES;
    let error = i32x4.splat(0);
    for (let at: usize = 0; at < TILE_BYTES; at += 16) {
      const distance = i32x4.min_s(v128.load(first + at), v128.load(second + at));
      v128.store(table + set * TILE_BYTES + at, distance);
      error = i32x4.add(error, distance);
    }
    store<i32>(out + set * 4, sumLanes(error));
  }
}

/** The squared error of showing these indices, read from the table that `errorsBySet` left. */
export function errorOfIndices(indices: usize, table: usize): i32 {
  let error = 0;
  for (let pixel: usize = 0; pixel < TILE_BYTES / 4; pixel++) {
    error += load<i32>(table + usize(load<u8>(indices + pixel)) * TILE_BYTES + pixel * 4);
  }
  return error;
}

function addTo(sums: usize, cluster: i32, weighted: v128): void {
  const address = sums + usize(cluster) * 16;
  v128.store(address, f32x4.add(v128.load(address), weighted));
}

/**
 * One round of k-means. Points come in blocks of four: their reds, greens, blues and weights, then each point as
 * (red, green, blue, 1) times its weight. Centres and `sums` have four floats each. Writes each point's weighted
 * squared error to `errors`, and returns their total.
 */
export function gatherClusters(
  sums: usize,
  errors: usize,
  points: usize,
  blocks: usize,
  centres: usize,
  count: i32,
): f64 {
  memory.fill(sums, 0, ENTRIES * 16);
  let total = f64x2.splat(0);
  for (let block: usize = 0; block < blocks; block++) {
    const at = points + block * 128;
    const reds = v128.load(at);
    const greens = v128.load(at, 16);
    const blues = v128.load(at, 32);
    // Positive floats sort as integers do, so the cluster can ride in the distance's low bits.
    let best = i32x4.splat(i32.MAX_VALUE);
    for (let cluster = 0; cluster < count; cluster++) {
      const centre = centres + usize(cluster) * 16;
      const red = f32x4.sub(reds, v128.load32_splat(centre));
      const green = f32x4.sub(greens, v128.load32_splat(centre, 4));
      const blue = f32x4.sub(blues, v128.load32_splat(centre, 8));
      const distance = f32x4.add(f32x4.add(f32x4.mul(red, red), f32x4.mul(green, green)), f32x4.mul(blue, blue));
      best = i32x4.min_s(best, v128.or(v128.and(distance, i32x4.splat(-16)), i32x4.splat(cluster)));
    }
    const error = f32x4.mul(v128.and(best, i32x4.splat(-16)), v128.load(at, 48));
    v128.store(errors + block * 16, error);
    total = f64x2.add(total, f64x2.promote_low_f32x4(f32x4.add(error, f32x4.shuffle(error, error, 2, 3, 0, 1))));
    addTo(sums, i32x4.extract_lane(best, 0) & 15, v128.load(at, 64));
    addTo(sums, i32x4.extract_lane(best, 1) & 15, v128.load(at, 80));
    addTo(sums, i32x4.extract_lane(best, 2) & 15, v128.load(at, 96));
    addTo(sums, i32x4.extract_lane(best, 3) & 15, v128.load(at, 112));
  }
  return f64x2.extract_lane(total, 0) + f64x2.extract_lane(total, 1);
}
