import Type, { type Static } from 'typebox';
import { MAX_CHANNELS } from '../../audio/files/faults.ts';
import { ARRAY_FORMATS, type ArrayFormat } from '../../audio/samples/arrays.ts';
import { foreignOptionsFor, hintFor } from '../../operations/audio/hints.ts';
import { DITHER_OPTIONS, MIX_OPTIONS, RATE, RATIO } from '../../operations/audio/options.ts';
import { choice, integer, number, record } from '../../pipeline/schema/fields.ts';
import type { Loose } from '../media.ts';
import { FORMAT_ALIASES } from './blocks.ts';
import { LIBRARY_FILTER_OPTIONS } from './resampler.ts';

/** As in FFmpeg, a final p means an array for each channel. */
type BlockFormat = ArrayFormat | `${ArrayFormat}p`;

export const arrayFormatOf = (format: BlockFormat): ArrayFormat => format.replace(/p$/, '') as ArrayFormat;

const blockFormat = (notes: { description: string; default?: BlockFormat }) =>
  choice<BlockFormat>([...ARRAY_FORMATS, ...ARRAY_FORMATS.map((format) => `${format}p` as const)], {
    ...notes,
    aliases: { ...FORMAT_ALIASES, fltp: 'f32p', dblp: 'f64p' },
  });

const HOUR_MS = 3_600_000;

const SYNC_OPTIONS = {
  sync: Type.Optional(
    choice(['none', 'fill', 'stretch'], {
      description: 'What timestamps do; none by default, or fill with "firstMs".',
    }),
  ),
  firstMs: Type.Optional(
    Type.Number({ description: "The time of the first output frame; the first block's by default." }),
  ),
  toleranceMs: number(0, HOUR_MS, { default: 1, description: 'An error up to this is left alone.' }),
  jumpMs: number(0, HOUR_MS, { default: 100, description: 'An error past this is filled or trimmed.' }),
  stretchMs: number(1, HOUR_MS, { default: 1000, description: 'A stretch aims to take up an error over this long.' }),
  maxStretch: number(0, 0.5, { default: 0.002, description: 'The most that a stretch changes the rate by.' }),
};

const FIELDS = {
  inRate: integer(1000, 768000, { description: 'Samples a second of the input.' }),
  inChannels: Type.Optional(integer(1, MAX_CHANNELS, { description: 'Those of "inLayout" by default, or else 1.' })),
  inFormat: Type.Optional(blockFormat({ description: 'What input bytes hold. Other arrays say it by their type.' })),
  rate: Type.Optional(RATE),
  ratio: Type.Optional(RATIO),
  format: blockFormat({ default: 'f32', description: 'The sample format of the output.' }),
  ...LIBRARY_FILTER_OPTIONS,
  ...MIX_OPTIONS,
  ...DITHER_OPTIONS,
  ...SYNC_OPTIONS,
};

const HINTS = {
  ...foreignOptionsFor(FIELDS),
  ...hintFor('osf out_sample_fmt sample_fmt bits', 'Use "format".'),
  ...hintFor('isf in_sample_fmt inBits', 'Use "inFormat".'),
  ...hintFor('uchl used_chlayout uch used_channel_count pan channel', 'Use "matrix".'),
  ...hintFor('flags swr_flags', 'Leave it out: "bandwidth" runs the resampler at equal rates.'),
  ...hintFor('ss startMs', 'Use "firstMs", or call shift().'),
  async: 'Use "sync": fill for 1, and stretch with "maxStretch" for more.',
  first_pts: 'Use "firstMs".',
  min_comp: 'Use "toleranceMs".',
  min_hard_comp: 'Use "jumpMs".',
  comp_duration: 'Use "stretchMs".',
  max_soft_comp: 'Use "maxStretch".',
};

export const CONVERTER_OPTIONS = record(FIELDS, HINTS);

export type ConverterSettings = Static<typeof CONVERTER_OPTIONS>;

export type AudioConverterOptions = Loose<ConverterSettings> & { readonly inRate: number };
