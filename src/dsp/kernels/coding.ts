/**
 * Each even cell in turn exchanges the bits under `mask` with an odd one. The odd cells are taken column by column
 * from a grid `width` wide, beginning at odd cell `first`. A cell is one byte, or eight if `wide`.
 */
export function exchangeCells(cells: usize, pairs: i32, width: i32, first: i32, wide: bool, mask: u64): void {
  const cellBytes: usize = wide ? 8 : 1;
  const end = cells + 2 * cellBytes * usize(pairs);
  let even = cells;
  for (let column = 0; even < end; column++) {
    for (let pair = column === 0 ? first : (first + column) % width; pair < pairs && even < end; pair += width) {
      const odd = cells + cellBytes * usize(2 * pair + 1);
      if (wide) {
        const difference = (load<u64>(even) ^ load<u64>(odd)) & mask;
        store<u64>(even, load<u64>(even) ^ difference);
        store<u64>(odd, load<u64>(odd) ^ difference);
      } else {
        const difference = (load<u8>(even) ^ load<u8>(odd)) & u8(mask);
        store<u8>(even, load<u8>(even) ^ difference);
        store<u8>(odd, load<u8>(odd) ^ difference);
      }
      even += 2 * cellBytes;
    }
  }
}

/** Writes the 32 bytes left by dividing `count` bytes, shifted up by 32, by a polynomial. `multiples` has a row for each byte. */
export function divideBytes(data: usize, count: i32, multiples: usize, remainder: usize): void {
  const zero = i8x16.splat(0);
  let high = zero;
  let low = zero;
  for (let at = data; at < data + usize(count); at++) {
    const row = multiples + (usize(load<u8>(at) ^ i8x16.extract_lane_u(high, 0)) << 5);
    high = v128.xor(v128.load(row), nextBytes(high, low));
    low = v128.xor(v128.load(row, 16), nextBytes(low, zero));
  }
  v128.store(remainder, high);
  v128.store(remainder, low, 16);
}

function nextBytes(bytes: v128, after: v128): v128 {
  return i8x16.shuffle(bytes, after, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16);
}
