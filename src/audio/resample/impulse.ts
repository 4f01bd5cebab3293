// The filters, as continuous impulse responses. Pitches are in cycles a sample of the filter's input.
import { besselI0, kaiserBeta } from '../../dsp/low-pass.ts';
import type { Band } from './quality.ts';

export interface Impulse {
  /** Tells equal filters, for the cache of tables. */
  readonly name: string;
  /** A multiple of 4. Half of them lie after the output's time, and half at or before it. */
  readonly taps: number;
  /** How finely a table must cut the gap between two samples for cubics to follow the curve. */
  readonly segments: number;
  /** The weight of a sample that lies so long after the output's time. */
  at(offset: number): number;
}

export const LINEAR: Impulse = {
  name: 'linear',
  taps: 4,
  segments: 1,
  at: (offset) => Math.max(0, 1 - Math.abs(offset)),
};

export const HOLD: Impulse = {
  name: 'hold',
  taps: 4,
  segments: 1,
  at: (offset) => (offset <= 0 && offset > -1 ? 1 : 0),
};

/** A Kaiser window is close to a Gaussian, whose edge is 3 dB down this many deviations before it is 6 dB down. */
const HALF_POWER_DEVIATIONS = 0.547;

/** A narrow band keeps a clear edge, instead of fading all the way to half the rate. */
const WIDEST_STOP_EDGE = 1.5;

/** The short filter's errors add to the sharp one's. */
const SHORT_FILTER_MARGIN_DB = 4;

/** From the -6 dB point to the start of the stop band, times the taps. */
const halfTransition = (beta: number): number => Math.hypot(beta, Math.PI) / Math.PI;

const wholeVectors = (taps: number): number => 4 * Math.ceil(taps / 4);

function kaiserSinc(cutoff: number, taps: number, attenuationDb: number): Impulse {
  const beta = kaiserBeta(attenuationDb);
  const peak = besselI0(beta);
  return {
    name: `sinc ${cutoff} ${taps} ${attenuationDb}`,
    taps,
    // A cubic's error falls by 80 dB for ten times the segments.
    segments: Math.ceil(cutoff * 10 ** (attenuationDb / 80)),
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
  return kaiserSinc(edge + lead / taps, taps, attenuationDb);
}

/** Is flat up to `nyquist` and fully down by three times that, which is enough beside a sharp filter at twice the rate. */
export function shortFilter({ attenuationDb }: Band, nyquist: number): Impulse {
  const depthDb = attenuationDb + SHORT_FILTER_MARGIN_DB;
  return kaiserSinc(2 * nyquist, wholeVectors(halfTransition(kaiserBeta(depthDb)) / nyquist), depthDb);
}

/** The weights for an output that lies `fraction` of a sample after the last of the first half of them. */
export function weightsAt({ taps, at }: Impulse, fraction: number): Float64Array {
  const weights = new Float64Array(taps);
  for (let tap = 0; tap < taps; tap++) weights[tap] = at(tap - (taps / 2 - 1) - fraction);
  return weights;
}
