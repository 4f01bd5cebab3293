import { getOrMake } from '../core/maps.ts';

/** Enough for every standard profile at a few rates. Custom profiles cannot make it grow. */
const MAX_RESULTS = 64;

/** Keeps the newest results of a costly design, by the value of its plain arguments, which cross threads as copies. */
export function memoize<Arguments extends unknown[], Result>(
  design: (...given: Arguments) => Result,
): (...given: Arguments) => Result {
  const results = new Map<string, Result>();
  return (...given) => {
    const result = getOrMake(results, JSON.stringify(given), () => design(...given));
    if (results.size > MAX_RESULTS) results.delete([...results.keys()][0]);
    return result;
  };
}

/** Puts off making a table until it is first needed. */
export function once<Result>(make: () => Result): () => Result {
  let made: Result | undefined;
  return () => {
    made ??= make();
    return made;
  };
}
