import { highHalves, lowHalves, zipHigh, zipLow } from './lanes';

/** Transposes a square of vectors. Rows lie at the first address plus 0, `second`, `third`, and the sum of those. */
export function transpose<T>(
  out: usize,
  outSecond: usize,
  outThird: usize,
  from: usize,
  second: usize,
  third: usize,
): void {
  const a = v128.load(from);
  const b = v128.load(from + second);
  if (sizeof<T>() === 8) {
    v128.store(out, lowHalves(a, b));
    v128.store(out + outSecond, highHalves(a, b));
  } else {
    const c = v128.load(from + third);
    const d = v128.load(from + third + second);
    v128.store(out, lowHalves(zipLow(a, b), zipLow(c, d)));
    v128.store(out + outSecond, highHalves(zipLow(a, b), zipLow(c, d)));
    v128.store(out + outThird, lowHalves(zipHigh(a, b), zipHigh(c, d)));
    v128.store(out + outThird + outSecond, highHalves(zipHigh(a, b), zipHigh(c, d)));
  }
}
