// A radix-4 FFT in which every lane carries its own signal, so that no butterfly shuffles. A point is a vector of
// real parts and then one of imaginary parts. The spectrum stays in digit-reversed order, which convolution allows.

export const POINT_BYTES: usize = 32;

function plus<T>(a: v128, b: v128): v128 {
  return v128.add<T>(a, b);
}

function minus<T>(a: v128, b: v128): v128 {
  return v128.sub<T>(a, b);
}

function re(point: usize): v128 {
  return v128.load(point);
}

function im(point: usize): v128 {
  return v128.load(point, 16);
}

function put(point: usize, real: v128, imaginary: v128): void {
  v128.store(point, real);
  v128.store(point, imaginary, 16);
}

/** A factor is one complex number for all lanes. With the parts swapped, these two multiply by its conjugate. */
function productRe<T>(real: v128, imaginary: v128, factor: usize): v128 {
  const cosine = v128.load_splat<T>(factor);
  const sine = v128.load_splat<T>(factor, sizeof<T>());
  return minus<T>(v128.mul<T>(real, cosine), v128.mul<T>(imaginary, sine));
}

function productIm<T>(real: v128, imaginary: v128, factor: usize): v128 {
  const cosine = v128.load_splat<T>(factor);
  const sine = v128.load_splat<T>(factor, sizeof<T>());
  return plus<T>(v128.mul<T>(real, sine), v128.mul<T>(imaginary, cosine));
}

function putProduct<T>(point: usize, real: v128, imaginary: v128, factor: usize): void {
  put(point, productRe<T>(real, imaginary, factor), productIm<T>(real, imaginary, factor));
}

/** Butterflies on points `quarter` bytes apart, each followed by its three twiddle factors. */
function forwardPass<T>(work: usize, bytes: usize, quarter: usize, twiddles: usize): void {
  const factorBytes: usize = 2 * sizeof<T>();
  for (let group = work; group < work + bytes; group += 4 * quarter) {
    for (let a = group, factor = twiddles; a < group + quarter; a += POINT_BYTES, factor += 3 * factorBytes) {
      const b = a + quarter;
      const c = b + quarter;
      const d = c + quarter;
      const evenRe = plus<T>(re(a), re(c));
      const gapRe = minus<T>(re(a), re(c));
      const evenIm = plus<T>(im(a), im(c));
      const gapIm = minus<T>(im(a), im(c));
      const oddRe = plus<T>(re(b), re(d));
      const turnRe = minus<T>(re(b), re(d));
      const oddIm = plus<T>(im(b), im(d));
      const turnIm = minus<T>(im(b), im(d));
      put(a, plus<T>(evenRe, oddRe), plus<T>(evenIm, oddIm));
      putProduct<T>(c, minus<T>(evenRe, oddRe), minus<T>(evenIm, oddIm), factor + factorBytes);
      putProduct<T>(b, plus<T>(gapRe, turnIm), minus<T>(gapIm, turnRe), factor);
      putProduct<T>(d, minus<T>(gapRe, turnIm), plus<T>(gapIm, turnRe), factor + 2 * factorBytes);
    }
  }
}

/** An inverse butterfly of four values, written to the points from `a` on, `quarter` bytes apart. */
function putInverse<T>(
  a: usize,
  quarter: usize,
  aRe: v128,
  aIm: v128,
  cRe: v128,
  cIm: v128,
  bRe: v128,
  bIm: v128,
  dRe: v128,
  dIm: v128,
): void {
  const evenRe = plus<T>(aRe, cRe);
  const gapRe = minus<T>(aRe, cRe);
  const evenIm = plus<T>(aIm, cIm);
  const gapIm = minus<T>(aIm, cIm);
  const oddRe = plus<T>(bRe, dRe);
  const turnRe = minus<T>(bRe, dRe);
  const oddIm = plus<T>(bIm, dIm);
  const turnIm = minus<T>(bIm, dIm);
  put(a, plus<T>(evenRe, oddRe), plus<T>(evenIm, oddIm));
  put(a + quarter, minus<T>(gapRe, turnIm), plus<T>(gapIm, turnRe));
  put(a + 2 * quarter, minus<T>(evenRe, oddRe), minus<T>(evenIm, oddIm));
  put(a + 3 * quarter, plus<T>(gapRe, turnIm), minus<T>(gapIm, turnRe));
}

function inversePass<T>(work: usize, bytes: usize, quarter: usize, twiddles: usize): void {
  const factorBytes: usize = 2 * sizeof<T>();
  for (let group = work; group < work + bytes; group += 4 * quarter) {
    for (let a = group, factor = twiddles; a < group + quarter; a += POINT_BYTES, factor += 3 * factorBytes) {
      const b = a + quarter;
      const c = b + quarter;
      const d = c + quarter;
      putInverse<T>(
        a,
        quarter,
        re(a),
        im(a),
        productIm<T>(im(c), re(c), factor + factorBytes),
        productRe<T>(im(c), re(c), factor + factorBytes),
        productIm<T>(im(b), re(b), factor),
        productRe<T>(im(b), re(b), factor),
        productIm<T>(im(d), re(d), factor + 2 * factorBytes),
        productRe<T>(im(d), re(d), factor + 2 * factorBytes),
      );
    }
  }
}

/** The twiddle table holds the passes from the shortest up: for quarters of 4 points, of 16, and so on. */
function twiddlesFor<T>(twiddles: usize, quarter: usize): usize {
  return twiddles + (quarter / POINT_BYTES - 4) * 2 * sizeof<T>();
}

export function forward<T>(work: usize, points: usize, twiddles: usize): void {
  const bytes = points * POINT_BYTES;
  for (let quarter = bytes >> 2; quarter > POINT_BYTES; quarter >>= 2) {
    forwardPass<T>(work, bytes, quarter, twiddlesFor<T>(twiddles, quarter));
  }
  // The last pass has no twiddles, and is the inverse butterfly with two of its inputs swapped.
  for (let a = work; a < work + bytes; a += 4 * POINT_BYTES) {
    const b = a + POINT_BYTES;
    const c = b + POINT_BYTES;
    const d = c + POINT_BYTES;
    putInverse<T>(a, POINT_BYTES, re(a), im(a), re(c), im(c), re(d), im(d), re(b), im(b));
  }
}

/** The passes that follow the first of an inverse transform. */
function finishInverse<T>(work: usize, bytes: usize, twiddles: usize): void {
  for (let quarter: usize = 4 * POINT_BYTES; quarter < bytes; quarter <<= 2) {
    inversePass<T>(work, bytes, quarter, twiddlesFor<T>(twiddles, quarter));
  }
}

/** Multiplies the spectrum at `from` by a response and transforms it back, into `out`, which may be the same place. */
export function filterBack<T>(out: usize, from: usize, points: usize, response: usize, twiddles: usize): void {
  const bytes = points * POINT_BYTES;
  const factorBytes: usize = 2 * sizeof<T>();
  for (let at: usize = 0; at < bytes; at += 4 * POINT_BYTES, response += 4 * factorBytes) {
    const a = from + at;
    const b = a + POINT_BYTES;
    const c = b + POINT_BYTES;
    const d = c + POINT_BYTES;
    putInverse<T>(
      out + at,
      POINT_BYTES,
      productRe<T>(re(a), im(a), response),
      productIm<T>(re(a), im(a), response),
      productRe<T>(re(c), im(c), response + 2 * factorBytes),
      productIm<T>(re(c), im(c), response + 2 * factorBytes),
      productRe<T>(re(b), im(b), response + factorBytes),
      productIm<T>(re(b), im(b), response + factorBytes),
      productRe<T>(re(d), im(d), response + 3 * factorBytes),
      productIm<T>(re(d), im(d), response + 3 * factorBytes),
    );
  }
  finishInverse<T>(out, bytes, twiddles);
}

/** Multiplies two spectra, which lie one after the other, by their responses, and transforms the sum back. */
export function filterBothBack<T>(work: usize, points: usize, responses: usize, twiddles: usize): void {
  const bytes = points * POINT_BYTES;
  const factorBytes: usize = 2 * sizeof<T>();
  for (let a = work, factor = responses; a < work + bytes; a += POINT_BYTES, factor += factorBytes) {
    const b = a + bytes;
    const other = factor + points * factorBytes;
    const real = plus<T>(productRe<T>(re(a), im(a), factor), productRe<T>(re(b), im(b), other));
    put(a, real, plus<T>(productIm<T>(re(a), im(a), factor), productIm<T>(re(b), im(b), other)));
  }
  for (let a = work; a < work + bytes; a += 4 * POINT_BYTES) {
    const b = a + POINT_BYTES;
    const c = b + POINT_BYTES;
    const d = c + POINT_BYTES;
    putInverse<T>(a, POINT_BYTES, re(a), im(a), re(c), im(c), re(b), im(b), re(d), im(d));
  }
  finishInverse<T>(work, bytes, twiddles);
}
