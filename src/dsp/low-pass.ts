export interface LowPass {
  readonly rate: number;
  /** Flat up to here. */
  readonly passHz: number;
  /** Down by `stopDb` from here on. */
  readonly stopHz: number;
  readonly stopDb: number;
}

/** The modified Bessel function of order zero. */
export function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > sum * 1e-17; k++) {
    term *= (x / (2 * k)) ** 2;
    sum += term;
  }
  return sum;
}

/** Kaiser's rule for the window that reaches this attenuation. */
export function kaiserBeta(stopDb: number): number {
  if (stopDb > 50) return 0.1102 * (stopDb - 8.7);
  return stopDb > 21 ? 0.5842 * (stopDb - 21) ** 0.4 + 0.07886 * (stopDb - 21) : 0;
}

/** A Kaiser-windowed sinc: an odd number of symmetric taps that sum to 1. */
export function lowPassTaps({ rate, passHz, stopHz, stopDb }: LowPass): Float64Array {
  const half = Math.ceil(((stopDb - 7.95) * rate) / (14.36 * (stopHz - passHz)) / 2);
  const beta = kaiserBeta(stopDb);
  const radiansPerTap = (Math.PI * (passHz + stopHz)) / rate;
  const taps = Float64Array.from({ length: 2 * half + 1 }, (_, index) => {
    const tap = index - half;
    const sinc = tap === 0 ? radiansPerTap : Math.sin(radiansPerTap * tap) / tap;
    return sinc * besselI0(beta * Math.sqrt(1 - (tap / half) ** 2));
  });
  const sum = taps.reduce((total, tap) => total + tap);
  return taps.map((tap) => tap / sum);
}
