export const QUALITIES = ['fast', 'medium', 'high', 'best', 'linear', 'hold'] as const;

export type Quality = (typeof QUALITIES)[number];

export interface Band {
  /** The -3 dB point, as a fraction of half the lower rate. */
  readonly bandwidth: number;
  /** Of all that lies above half the lower rate. */
  readonly attenuationDb: number;
}

export interface Converter extends Partial<Band> {
  readonly quality: Quality;
  readonly description: string;
}

export const CONVERTERS: readonly Converter[] = [
  {
    quality: 'fast',
    bandwidth: 0.8015,
    attenuationDb: 101.5,
    description: 'A short windowed sinc, for speech and signals.',
  },
  { quality: 'medium', bandwidth: 0.905, attenuationDb: 123, description: 'A windowed sinc, clean past 16 bits.' },
  { quality: 'high', bandwidth: 0.953, attenuationDb: 140, description: 'A long windowed sinc, clean to 22 bits.' },
  { quality: 'best', bandwidth: 0.963, attenuationDb: 165, description: 'A longer one, in double precision.' },
  { quality: 'linear', description: 'Joins neighbouring samples. It does not filter.' },
  { quality: 'hold', description: 'Repeats the last sample. It does not filter.' },
];

/** libsamplerate's names, in its header and in its wrappers. */
export const QUALITY_ALIASES: Readonly<Record<string, Quality>> = {
  SRC_SINC_BEST_QUALITY: 'best',
  SRC_SINC_MEDIUM_QUALITY: 'medium',
  SRC_SINC_FASTEST: 'fast',
  SRC_ZERO_ORDER_HOLD: 'hold',
  SRC_LINEAR: 'linear',
  sinc_best: 'best',
  sinc_medium: 'medium',
  sinc_fastest: 'fast',
  fastest: 'fast',
  zero_order_hold: 'hold',
  zoh: 'hold',
};

export const BANDWIDTH_RANGE = [0.01, 0.995] as const;
export const ATTENUATION_RANGE_DB = [50, 180] as const;

/** How to filter. `bandwidth` and `attenuationDb` override the quality's own. */
export interface Filtering extends Partial<Band> {
  /** `high` by default. */
  readonly quality?: Quality;
  /** Filters directly, and so holds back a few hundred frames instead of a few thousand. It is slower. */
  readonly lowLatency?: boolean;
}

/** Nothing, for the qualities that do not filter. */
export function bandOf({ quality = 'high', bandwidth, attenuationDb }: Filtering): Band | undefined {
  const own = CONVERTERS.find((converter) => converter.quality === quality);
  if (!own?.bandwidth || !own.attenuationDb) return undefined;
  return { bandwidth: bandwidth ?? own.bandwidth, attenuationDb: attenuationDb ?? own.attenuationDb };
}
