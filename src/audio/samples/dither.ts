// The dithers: a noise, and for most a filter that moves the error to where the ear is dull.
import type { Warnings } from '../../core/warnings.ts';
import { predictorsOf } from './prediction.ts';

/** In the kernel's order. */
export const NOISES = ['none', 'rectangular', 'triangular', 'triangularHp'] as const;

/** Lipshitz's and Wannamaker's filters for 44.1 kHz. Each weighs the last error first. */
const PUBLISHED_FILTERS = {
  lipshitz: [2.033, -2.165, 1.959, -1.59, 0.6149],
  fWeighted: [2.412, -3.37, 3.937, -4.174, 3.353, -2.205, 1.281, -0.569, 0.0847],
  modifiedE: [1.662, -1.263, 0.4827, -0.2913, 0.1268, -0.1124, 0.03252, -0.01265, -0.03524],
  improvedE: [2.847, -4.685, 6.214, -7.184, 6.639, -5.032, 3.263, -1.632, 0.4191],
};

/** Outside these, the published filters would put their quiet band in the wrong place. */
const PUBLISHED_RATES = [41895, 48510];

/** Our own filters are fitted at any rate, and follow the ear over so many decibels. */
const FITTED_DEPTHS_DB = { lowShibata: 40, shibata: 50, highShibata: 60 };
const FITTED_TAPS = 16;
const FITTED_PITCHES = 4096;

type Noise = (typeof NOISES)[number];

export type Dither = Noise | keyof typeof PUBLISHED_FILTERS | keyof typeof FITTED_DEPTHS_DB;

export const DITHERS = [...NOISES, ...Object.keys(PUBLISHED_FILTERS), ...Object.keys(FITTED_DEPTHS_DB)] as Dither[];

/** FFmpeg's names, where they differ in more than case and punctuation. */
export const DITHER_ALIASES: Readonly<Record<string, Dither>> = {
  modified_e_weighted: 'modifiedE',
  improved_e_weighted: 'improvedE',
  triangular_highpass: 'triangularHp',
  tpdf: 'triangular',
};

export interface Shaping {
  readonly noise: Noise;
  readonly weights: readonly number[];
}

/** Terhardt's threshold of hearing. */
function thresholdDb(hz: number): number {
  const khz = Math.max(0.02, hz / 1000);
  return 3.64 * khz ** -0.8 - 6.5 * Math.exp(-0.6 * (khz - 3.3) ** 2) + 0.001 * khz ** 4;
}

/** The filter whose noise is least audible is the linear predictor of a signal with the ear's own spectrum. */
function fitFilter(rate: number, depthDb: number): readonly number[] {
  const angles = Array.from({ length: FITTED_PITCHES }, (_, index) => (Math.PI * index) / (FITTED_PITCHES - 1));
  const thresholds = angles.map((angle) => thresholdDb((angle * rate) / (2 * Math.PI)));
  const keenest = Math.min(...thresholds);
  const powers = thresholds.map((db) => 10 ** (-Math.min(db - keenest, depthDb) / 10));
  const correlation = Array.from({ length: FITTED_TAPS + 1 }, (_, lag) =>
    powers.reduce((sum, power, index) => sum + power * Math.cos(lag * angles[index]), 0),
  );
  return predictorsOf(correlation)[FITTED_TAPS - 1].weights;
}

const isKeyOf = <Table extends object>(table: Table, key: PropertyKey): key is keyof Table => key in table;

export function shapingOf(dither: Dither, rate: number, warnings: Warnings): Shaping {
  if (isKeyOf(FITTED_DEPTHS_DB, dither))
    return { noise: 'triangular', weights: fitFilter(rate, FITTED_DEPTHS_DB[dither]) };
  if (!isKeyOf(PUBLISHED_FILTERS, dither)) return { noise: dither, weights: [] };
  const [lowest, highest] = PUBLISHED_RATES;
  if (rate >= lowest && rate <= highest) return { noise: 'triangular', weights: PUBLISHED_FILTERS[dither] };
  const detail = `${dither} suits 44100 and 48000 Hz, so triangularHp was used at ${rate} Hz. shibata suits any rate.`;
  warnings.add({ code: 'dither-replaced', detail });
  return { noise: 'triangularHp', weights: [] };
}
