// A radix-4 FFT in which every lane carries its own signal, so that no butterfly shuffles. A point is a vector of
// real parts and then one of imaginary parts. The spectrum stays in digit-reversed order, which convolution allows.
// Both ways, a butterfly comes before its twiddles: V8 loads all that a store needs at once, and would run out of
// registers otherwise. The way back is a forward transform too, of a spectrum whose two parts have changed places.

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

/** A factor is one complex number for all lanes. */
function putProduct<T>(point: usize, real: v128, imaginary: v128, factor: usize): void {
  const cosine = v128.load_splat<T>(factor);
  const sine = v128.load_splat<T>(factor, sizeof<T>());
  v128.store(point, minus<T>(v128.mul<T>(real, cosine), v128.mul<T>(imaginary, sine)));
  v128.store(point, plus<T>(v128.mul<T>(real, sine), v128.mul<T>(imaginary, cosine)), 16);
}

/** Writes a product with its parts exchanged, or adds it to what is there. */
function putExchanged<T>(adds: bool, point: usize, real: v128, imaginary: v128, factor: usize): void {
  const cosine = v128.load_splat<T>(factor);
  const sine = v128.load_splat<T>(factor, sizeof<T>());
  const first = plus<T>(v128.mul<T>(real, sine), v128.mul<T>(imaginary, cosine));
  v128.store(point, adds ? plus<T>(first, re(point)) : first);
  const second = minus<T>(v128.mul<T>(real, cosine), v128.mul<T>(imaginary, sine));
  v128.store(point, adds ? plus<T>(second, im(point)) : second, 16);
}

/** Four points, `quarter` bytes apart, and then perhaps the three twiddles at `factors`. */
function butterfly<T>(a: usize, quarter: usize, twiddled: bool, factors: usize): void {
  const b = a + quarter;
  const c = b + quarter;
  const d = c + quarter;
  const evenRe = plus<T>(re(a), re(c));
  const gapRe = minus<T>(re(a), re(c));
  const oddRe = plus<T>(re(b), re(d));
  const turnRe = minus<T>(re(b), re(d));
  const evenIm = plus<T>(im(a), im(c));
  const gapIm = minus<T>(im(a), im(c));
  const oddIm = plus<T>(im(b), im(d));
  const turnIm = minus<T>(im(b), im(d));
  put(a, plus<T>(evenRe, oddRe), plus<T>(evenIm, oddIm));
  if (twiddled) {
    putProduct<T>(c, minus<T>(evenRe, oddRe), minus<T>(evenIm, oddIm), factors + 2 * sizeof<T>());
    putProduct<T>(b, plus<T>(gapRe, turnIm), minus<T>(gapIm, turnRe), factors);
    putProduct<T>(d, minus<T>(gapRe, turnIm), plus<T>(gapIm, turnRe), factors + 4 * sizeof<T>());
  } else {
    put(c, minus<T>(evenRe, oddRe), minus<T>(evenIm, oddIm));
    put(b, plus<T>(gapRe, turnIm), minus<T>(gapIm, turnRe));
    put(d, minus<T>(gapRe, turnIm), plus<T>(gapIm, turnRe));
  }
}

/** A run of butterflies, `step` bytes apart, whose twiddles lie `factorStep` bytes apart. */
function twiddledRun<T>(at: usize, end: usize, step: usize, quarter: usize, factors: usize, factorStep: usize): void {
  do {
    butterfly<T>(at, quarter, true, factors);
    at += step;
    factors += factorStep;
  } while (at < end);
}

function plainRun<T>(at: usize, end: usize, step: usize, quarter: usize): void {
  do {
    butterfly<T>(at, quarter, false, 0);
    at += step;
  } while (at < end);
}

/** One pass toward the spectrum. The table holds the passes from the shortest up, from quarters of 4 points. */
export function forwardPass<T>(work: usize, bytes: usize, quarter: usize, twiddles: usize): void {
  const factors = twiddles + (quarter / POINT_BYTES - 4) * 2 * sizeof<T>();
  for (let group = work; group < work + bytes; group += 4 * quarter) {
    twiddledRun<T>(group, group + quarter, POINT_BYTES, quarter, factors, 6 * sizeof<T>());
  }
}

/** The passes of a part of a spectrum, all but the last, which `weigh` makes. */
export function forwardPasses<T>(work: usize, bytes: usize, twiddles: usize): void {
  for (let quarter = bytes >> 2; quarter > POINT_BYTES; quarter >>= 2) forwardPass<T>(work, bytes, quarter, twiddles);
}

export function lastForwardPass<T>(work: usize, bytes: usize): void {
  plainRun<T>(work, work + bytes, 4 * POINT_BYTES, POINT_BYTES);
}

/** The last forward pass of `from`, times a response. It is written to `out`, or added to it, ready for the way back. */
export function weigh<T>(adds: bool, out: usize, from: usize, bytes: usize, response: usize): void {
  const end = from + bytes;
  do {
    const aRe = v128.load(from);
    const aIm = v128.load(from, 16);
    const bRe = v128.load(from, 32);
    const bIm = v128.load(from, 48);
    const cRe = v128.load(from, 64);
    const cIm = v128.load(from, 80);
    const dRe = v128.load(from, 96);
    const dIm = v128.load(from, 112);
    const evenRe = plus<T>(aRe, cRe);
    const gapRe = minus<T>(aRe, cRe);
    const oddRe = plus<T>(bRe, dRe);
    const turnRe = minus<T>(bRe, dRe);
    const evenIm = plus<T>(aIm, cIm);
    const gapIm = minus<T>(aIm, cIm);
    const oddIm = plus<T>(bIm, dIm);
    const turnIm = minus<T>(bIm, dIm);
    putExchanged<T>(adds, out, plus<T>(evenRe, oddRe), plus<T>(evenIm, oddIm), response);
    putExchanged<T>(adds, out + 64, minus<T>(evenRe, oddRe), minus<T>(evenIm, oddIm), response + 4 * sizeof<T>());
    putExchanged<T>(adds, out + 32, plus<T>(gapRe, turnIm), minus<T>(gapIm, turnRe), response + 2 * sizeof<T>());
    putExchanged<T>(adds, out + 96, minus<T>(gapRe, turnIm), plus<T>(gapIm, turnRe), response + 6 * sizeof<T>());
    from += 4 * POINT_BYTES;
    out += 4 * POINT_BYTES;
    response += 8 * sizeof<T>();
  } while (from < end);
}

/**
 * The passes back within one of the four parts of a spectrum. All the butterflies of a group share their twiddles, and
 * the nth group of every pass has the nth of the table, which for the first are all 1.
 */
export function backPasses<T>(work: usize, bytes: usize, part: usize, twiddles: usize): void {
  const factorBytes: usize = 6 * sizeof<T>();
  let groups = bytes / (4 * POINT_BYTES);
  twiddledRun<T>(work, work + bytes, 4 * POINT_BYTES, POINT_BYTES, twiddles + part * groups * factorBytes, factorBytes);
  for (let quarter: usize = 4 * POINT_BYTES; quarter < bytes; quarter <<= 2) {
    groups >>= 2;
    let factors = twiddles + part * groups * factorBytes;
    for (let group = work; group < work + bytes; group += 4 * quarter, factors += factorBytes) {
      if (factors === twiddles) plainRun<T>(group, group + quarter, POINT_BYTES, quarter);
      else twiddledRun<T>(group, group + quarter, POINT_BYTES, quarter, factors, 0);
    }
  }
}

/** Joins the four parts. The signals that went in as real parts come out as imaginary ones, and the other way round. */
export function lastBackPass<T>(work: usize, bytes: usize): void {
  plainRun<T>(work, work + (bytes >> 2), POINT_BYTES, bytes >> 2);
}
