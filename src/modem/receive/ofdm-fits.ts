// Fits across the subcarriers of an OFDM signal.
import type { Iq } from '../../dsp/iq.ts';

interface Line {
  /** The mean of the real parts, and the imaginary part at subcarrier 0. */
  readonly re: number;
  readonly im: number;
  readonly slope: number;
  readonly variance: number;
  readonly slopeVariance: number;
}

/** Least squares. A weight is the ratio of signal to noise. */
export function fitLine(subcarriers: readonly number[], values: Iq, weights: Float32Array): Line {
  let total = 0;
  let first = 0;
  let second = 0;
  let re = 0;
  let im = 0;
  let moment = 0;
  for (let index = 0; index < weights.length; index++) {
    const weighted = weights[index] * subcarriers[index];
    total += weights[index];
    first += weighted;
    second += weighted * subcarriers[index];
    re += weights[index] * values.re[index];
    im += weights[index] * values.im[index];
    moment += weighted * values.im[index];
  }
  const spread = second - (first * first) / total;
  const slope = (moment - (first * im) / total) / spread;
  return {
    re: re / total,
    im: (im - slope * first) / total,
    slope,
    variance: second / (2 * total * spread),
    slopeVariance: 1 / (2 * spread),
  };
}

/** A gain and its two neighbours, weighed alike. */
const MAX_PULL = 2 / 3;
const SMOOTHING_PASSES = 2;

/**
 * Pulls each gain, in place, toward the mean of its neighbours, as far as noise of this variance explains how they
 * differ. So a plain channel is smoothed, and one that echoes have made ragged is left alone.
 */
export function smoothGains(subcarriers: readonly number[], { re, im }: Iq, variance: number): void {
  const indexOf = new Map(subcarriers.map((subcarrier, index) => [subcarrier, index]));
  const inner = subcarriers
    .map((subcarrier, at) => ({
      at,
      below: indexOf.get(subcarrier - 1) ?? -1,
      above: indexOf.get(subcarrier + 1) ?? -1,
    }))
    .filter(({ below, above }) => below >= 0 && above >= 0);

  // A delay turns every gain by the same angle from the one below.
  let turnRe = 0;
  let turnIm = 0;
  for (const { at, below } of inner) {
    turnRe += re[at] * re[below] + im[at] * im[below];
    turnIm += im[at] * re[below] - re[at] * im[below];
  }
  const angle = Math.atan2(turnIm, turnRe);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];

  let pull: number | undefined;
  for (let pass = 0; pass < SMOOTHING_PASSES; pass++) {
    const gaps = inner.map(({ at, below, above }) => ({
      at,
      x: (cos * (re[below] + re[above]) - sin * (im[below] - im[above])) / 2 - re[at],
      y: (cos * (im[below] + im[above]) + sin * (re[below] - re[above])) / 2 - im[at],
    }));
    const energy = gaps.reduce((sum, { x, y }) => sum + x * x + y * y, Number.MIN_VALUE);
    pull ??= Math.min(MAX_PULL, (variance * gaps.length) / energy);
    for (const { at, x, y } of gaps) {
      re[at] += pull * x;
      im[at] += pull * y;
    }
  }
}
