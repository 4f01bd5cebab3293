export interface Predictor {
  /** The weight of the sample before, of the one before that, and so on. */
  readonly weights: readonly number[];
  /** The power that is left unpredicted. */
  readonly error: number;
}

/** Levinson's recursion: the best linear predictor of each order from 1 up, for a signal of this autocorrelation. */
export function predictorsOf(correlation: readonly number[]): Predictor[] {
  const predictors: Predictor[] = [];
  let weights: readonly number[] = [];
  let error = correlation[0];
  for (let order = 1; order < correlation.length && error > 0; order++) {
    const missed = weights.reduce(
      (rest, weight, lag) => rest - weight * correlation[order - 1 - lag],
      correlation[order],
    );
    const reflection = missed / error;
    weights = [...weights.map((weight, lag, earlier) => weight - reflection * earlier[order - 2 - lag]), reflection];
    error *= 1 - reflection ** 2;
    predictors.push({ weights, error });
  }
  return predictors;
}
