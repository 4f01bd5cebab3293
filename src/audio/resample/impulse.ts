// The filters, as continuous impulse responses. Pitches are in cycles a sample of the filter's input.
import { besselI0, kaiserBeta } from '../../dsp/low-pass.ts';
import type { Band } from './quality.ts';

type Terms = 3 | 4;

export interface Impulse {
  /** Tells equal filters, for the cache of tables. */
  readonly name: string;
  /** A multiple of 4. Half of them lie after the output's time, and half at or before it. */
  readonly taps: number;
  /** Of the polynomials that stand for it between phases: 3 for quadratics, 4 for cubics. */
  readonly terms: Terms;
  /** How finely a table must cut the gap between two samples for those to follow the curve. */
  readonly segments: number;
  /** The weight of a sample that lies so long after the output's time. */
  at(offset: number): number;
}

export const LINEAR: Impulse = {
  name: 'linear',
  taps: 4,
  terms: 3,
  segments: 1,
  at: (offset) => Math.max(0, 1 - Math.abs(offset)),
};

export const HOLD: Impulse = {
  name: 'hold',
  taps: 4,
  terms: 3,
  segments: 1,
  at: (offset) => (offset <= 0 && offset > -1 ? 1 : 0),
};

/** A Kaiser window is close to a Gaussian, whose edge is 3 dB down this many deviations before it is 6 dB down. */
const HALF_POWER_DEVIATIONS = 0.547;

/** A narrow band keeps a clear edge, instead of fading all the way to half the rate. */
const WIDEST_STOP_EDGE = 1.5;

/** The short filter's errors add to the sharp one's, and are raised by up to 6 dB with the top of the band. */
const SHORT_FILTER_MARGIN_DB = 12;

/** From the -6 dB point to the start of the stop band, times the taps. */
const halfTransition = (beta: number): number => Math.hypot(beta, Math.PI) / Math.PI;

const wholeVectors = (taps: number): number => 4 * Math.ceil(taps / 4);

function kaiserSinc(cutoff: number, taps: number, attenuationDb: number): Omit<Impulse, 'terms' | 'segments'> {
  const beta = kaiserBeta(attenuationDb);
  const peak = besselI0(beta);
  return {
    name: `sinc ${cutoff} ${taps} ${attenuationDb}`,
    taps,
    at(offset) {
      const window = besselI0(beta * Math.sqrt(Math.max(0, 1 - ((2 * offset) / taps) ** 2))) / peak;
      return window * (offset === 0 ? 2 * cutoff : Math.sin(2 * Math.PI * cutoff * offset) / (Math.PI * offset));
    },
  };
}

/** Is 3 dB down at the band's edge, and fully down by `nyquist`, which is half the lower rate. */
export function sharpFilter({ bandwidth, attenuationDb }: Band, nyquist: number): Impulse {
  const beta = kaiserBeta(attenuationDb);
  const edge = bandwidth * nyquist;
  const lead = (HALF_POWER_DEVIATIONS * Math.sqrt(beta)) / Math.PI;
  const taps = wholeVectors((lead + halfTransition(beta)) / (Math.min(nyquist, edge * WIDEST_STOP_EDGE) - edge));
  const cutoff = edge + lead / taps;
  // A cubic's error falls by 80 dB for ten times the segments.
  return {
    ...kaiserSinc(cutoff, taps, attenuationDb),
    terms: 4,
    segments: Math.ceil(cutoff * 10 ** (attenuationDb / 80)),
  };
}

/**
 * Is fully down by three times `nyquist`, which is enough beside a sharp filter at twice the rate. It may droop by 6 dB
 * up to `nyquist`, which halves its length; the sharp filter makes up for that at no cost.
 */
export function shortFilter({ attenuationDb }: Band, nyquist: number): Impulse {
  const depthDb = attenuationDb + SHORT_FILTER_MARGIN_DB;
  const transition = halfTransition(kaiserBeta(depthDb));
  const taps = wholeVectors(transition / (2 * nyquist));
  // Quadratics are quicker, and gain only 60 dB from ten times the segments, but so short a filter has room for them.
  const segments = Math.ceil(1.2 * nyquist * 10 ** (depthDb / 60));
  return { ...kaiserSinc(3 * nyquist - transition / taps, taps, depthDb), terms: 3, segments };
}

/** A short filter's gain in its band, at pitches in cycles a sample of the lower rate. */
export interface Droop {
  readonly name: string;
  gainAt(pitch: number): number;
}

export function droopOf({ name, taps, at }: Impulse, nyquist: number): Droop {
  // Eight points to a sample of the lower rate follow so smooth a curve exactly.
  const step = 1 / (16 * nyquist);
  let weights: number[] | undefined;
  return {
    name: `${name} up to ${nyquist}`,
    gainAt(pitch) {
      weights ??= Array.from({ length: Math.ceil(taps / 2 / step) }, (_, point) => (point ? 2 : 1) * at(point * step));
      return step * weights.reduce((sum, weight, point) => sum + weight * Math.cos((Math.PI * pitch * point) / 4), 0);
    },
  };
}

/** The weights for an output that lies `fraction` of a sample after the last of the first half of them. */
export function weightsAt({ taps, at }: Impulse, fraction: number): Float64Array {
  const weights = new Float64Array(taps);
  for (let tap = 0; tap < taps; tap++) weights[tap] = at(tap - (taps / 2 - 1) - fraction);
  return weights;
}
