// One pass of a Stockham FFT for each radix. A pass reads `radix * groups` rows of `width` floats and writes them
// in their next order. Imaginary parts lie `im` bytes after the real ones, and lanes run along a row.
// A row narrower than a vector is overrun, which is harmless: rows are written in rising order.

/** Stores a value times the twiddle factor at `twiddle`. */
function storeTurned(at: usize, im: usize, x: v128, y: v128, twiddle: usize): void {
  const cos = v128.load32_splat(twiddle);
  const sin = v128.load32_splat(twiddle, 4);
  v128.store(at, f32x4.sub(f32x4.mul(x, cos), f32x4.mul(y, sin)));
  v128.store(at + im, f32x4.add(f32x4.mul(x, sin), f32x4.mul(y, cos)));
}

/** The byte offset of a row's vector. The last steps back, so as to end with the row. */
function column(first: i32, width: i32): usize {
  return usize(max(0, min(first, width - 4))) << 2;
}

/** `twiddles` holds the cosine and sine of each step round the circle, and a group advances `turn` steps. */
export function fftRadix4(
  from: usize,
  to: usize,
  im: usize,
  groups: i32,
  width: i32,
  twiddles: usize,
  turn: i32,
): void {
  const row = usize(width) << 2;
  const quarter = row * usize(groups);
  for (let group = 0; group < groups; group++) {
    const step = usize(group * turn) << 3;
    for (let first = 0; first < width; first += 4) {
      const a = from + row * usize(group) + column(first, width);
      const b = a + quarter;
      const c = b + quarter;
      const d = c + quarter;
      const evenSumRe = f32x4.add(v128.load(a), v128.load(c));
      const evenSumIm = f32x4.add(v128.load(a + im), v128.load(c + im));
      const evenGapRe = f32x4.sub(v128.load(a), v128.load(c));
      const evenGapIm = f32x4.sub(v128.load(a + im), v128.load(c + im));
      const oddSumRe = f32x4.add(v128.load(b), v128.load(d));
      const oddSumIm = f32x4.add(v128.load(b + im), v128.load(d + im));
      const oddGapRe = f32x4.sub(v128.load(b), v128.load(d));
      const oddGapIm = f32x4.sub(v128.load(b + im), v128.load(d + im));
      const out = to + 4 * row * usize(group) + column(first, width);
      v128.store(out, f32x4.add(evenSumRe, oddSumRe));
      v128.store(out + im, f32x4.add(evenSumIm, oddSumIm));
      storeTurned(out + row, im, f32x4.add(evenGapRe, oddGapIm), f32x4.sub(evenGapIm, oddGapRe), twiddles + step);
      storeTurned(
        out + 2 * row,
        im,
        f32x4.sub(evenSumRe, oddSumRe),
        f32x4.sub(evenSumIm, oddSumIm),
        twiddles + 2 * step,
      );
      storeTurned(
        out + 3 * row,
        im,
        f32x4.sub(evenGapRe, oddGapIm),
        f32x4.add(evenGapIm, oddGapRe),
        twiddles + 3 * step,
      );
    }
  }
}

export function fftAnyRadix(
  from: usize,
  to: usize,
  im: usize,
  groups: i32,
  width: i32,
  twiddles: usize,
  turn: i32,
  radix: i32,
): void {
  const row = usize(width) << 2;
  for (let group = 0; group < groups; group++) {
    for (let output = 0; output < radix; output++) {
      for (let first = 0; first < width; first += 4) {
        let at = from + row * usize(group) + column(first, width);
        let sumRe = v128.load(at);
        let sumIm = v128.load(at + im);
        for (let input = 1, angle = output; input < radix; input++) {
          at += row * usize(groups);
          const root = twiddles + (usize(angle * groups * turn) << 3);
          const cos = v128.load32_splat(root);
          const sin = v128.load32_splat(root, 4);
          sumRe = f32x4.add(sumRe, f32x4.sub(f32x4.mul(v128.load(at), cos), f32x4.mul(v128.load(at + im), sin)));
          sumIm = f32x4.add(sumIm, f32x4.add(f32x4.mul(v128.load(at), sin), f32x4.mul(v128.load(at + im), cos)));
          angle += angle + output < radix ? output : output - radix;
        }
        const out = to + row * usize(group * radix + output) + column(first, width);
        storeTurned(out, im, sumRe, sumIm, twiddles + (usize(group * output * turn) << 3));
      }
    }
  }
}
