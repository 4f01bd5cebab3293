// What to say to someone who types one of FFmpeg's or libsamplerate's option names.

const use = (advice: string): string => `Use ${advice}.`;

export const RATE_NAMES = 'osr out_sample_rate ar sample_rate samplerate to';

const ADVICE: readonly (readonly [names: string, advice: string])[] = [
  [RATE_NAMES, use('"rate"')],
  ['isr in_sample_rate', use('"inRate" for raw PCM; other files state their rate')],
  ['osf out_sample_fmt sample_fmt', use('"bits"')],
  ['isf in_sample_fmt', use('"inBits" for raw PCM; other files state their format')],
  ['och out_channel_count ac', use('"channels"')],
  ['ich in_channel_count', use('"inChannels" for raw PCM; other files state their channels')],
  ['ochl out_chlayout ocl out_channel_layout channel_layout', use('"layout"')],
  ['ichl in_chlayout icl in_channel_layout', use('"inLayout"')],
  ['uchl used_chlayout uch used_channel_count pan', use('"channel" or "matrix"')],
  ['clev center_mix_level', use('"centerDb", in decibels')],
  ['slev surround_mix_level', use('"surroundDb", in decibels')],
  ['lfe_mix_level', use('"lfeDb", in decibels')],
  ['rmvol rematrix_volume volume', use('"gainDb", in decibels')],
  ['rematrix_maxval', use('"normalizeMatrix"')],
  ['matrix_encoding', use('"matrixEncoding"')],
  ['dither_method', use('"dither"')],
  ['dither_scale', use('"ditherScale"')],
  ['output_sample_bits', use('"validBits"')],
  ['cutoff', use('"bandwidth", the -3 dB point')],
  ['resampler precision cheby filter_type converter converter_type', use('"quality"')],
  ['filter_size kaiser_beta', use('"quality" and "bandwidth", from which the filter is designed')],
  ['tsf internal_sample_fmt', use('"quality", which picks floats or doubles')],
  ['phase_shift exact_rational linear_interp', 'Leave it out: the phases are as exact as "quality" needs.'],
  ['flags swr_flags', 'Leave it out: "bandwidth" or "ppm" runs the resampler at equal rates.'],
  ['src_ratio by', use('"ratio"')],
  ['ss', use('"startMs"')],
  [
    'async first_pts min_comp min_hard_comp comp_duration max_soft_comp',
    'A file has no timestamps. Use "leadMs", "startMs" and "ppm", or the AudioConverter of the library.',
  ],
];

/** The same hint for each of several names. */
export const hintFor = (names: string, advice: string): Record<string, string> =>
  Object.fromEntries(names.split(' ').map((name) => [name, advice]));

export const FOREIGN_OPTIONS: Record<string, string> = Object.assign({}, ...ADVICE.map((row) => hintFor(...row)));

/** For the library's classes, which lack some of the options: the hints that name only those that they have. */
export const foreignOptionsFor = (options: object): Record<string, string> =>
  Object.fromEntries(
    Object.entries(FOREIGN_OPTIONS).filter(([, advice]) =>
      [...advice.matchAll(/"(\w+)"/g)].every(([, name]) => name in options),
    ),
  );
