import Type, { type Static, type TObject } from 'typebox';
import { MAX_CHANNELS } from '../../audio/files/faults.ts';
import { LAYOUT_NAMES } from '../../audio/mix/layouts.ts';
import { MATRIX_ENCODINGS } from '../../audio/mix/matrix.ts';
import { BANDWIDTH_RANGE, QUALITIES, QUALITY_ALIASES } from '../../audio/resample/quality.ts';
import { MAX_RATIO } from '../../audio/resample/ratio.ts';
import { DITHER_ALIASES, DITHERS } from '../../audio/samples/dither.ts';
import { choice, flag, integer, number } from '../../pipeline/schema/fields.ts';
import { DEPTH_ALIASES, DEPTH_NAMES } from '../../pipeline/sound/depths.ts';
import { SOUND_INPUT_OPTIONS } from '../../pipeline/sound/input.ts';
import { SOUND_OPTIONS } from '../../pipeline/sound/options.ts';

const MAX_OUTPUT_CHANNELS = 64;
const MAX_MATRIX_GAIN = 1000;
const MAX_TIME_MS = 1e9;

const layout = (description: string) =>
  Type.Optional(choice(LAYOUT_NAMES, { aliases: { downmix: 'stereo', '1.0': 'mono', '2.0': 'stereo' }, description }));

const mixLevel = (description: string) => Type.Optional(number(-120, 30, { description }));

export const RATE = integer(1000, 768000, { description: "Samples a second; the input's by default." });

export const RATIO = number(1 / MAX_RATIO, MAX_RATIO, {
  description: 'The output\'s rate over the input\'s, from 1/256 to 256, in place of "rate".',
});

export const FILTER_OPTIONS = {
  quality: choice(QUALITIES, { default: 'high', aliases: QUALITY_ALIASES, description: 'The resampler.' }),
  bandwidth: Type.Optional(
    number(...BANDWIDTH_RANGE, {
      description: "The -3 dB point, as a fraction of half the lower rate; the quality's own by default.",
    }),
  ),
};

export const MIX_OPTIONS = {
  channels: Type.Optional(
    integer(1, MAX_OUTPUT_CHANNELS, { description: "Mixes to so many channels; the input's by default." }),
  ),
  layout: layout('Mixes to these speakers.'),
  inLayout: layout('The speakers of the input, whatever it says itself.'),
  matrix: Type.Optional(
    Type.Array(
      Type.Array(number(-MAX_MATRIX_GAIN, MAX_MATRIX_GAIN, { description: 'The gain of one input channel.' }), {
        minItems: 1,
        maxItems: MAX_CHANNELS,
      }),
      { minItems: 1, maxItems: MAX_OUTPUT_CHANNELS, description: 'JSON rows of gains, one for each output channel.' },
    ),
  ),
  centerDb: mixLevel('The level of the centre in a downmix; -3.01 by default.'),
  surroundDb: mixLevel('The level of the surrounds in a downmix; -3.01 by default.'),
  lfeDb: mixLevel('The level of the LFE in a downmix; dropped by default.'),
  matrixEncoding: choice(MATRIX_ENCODINGS, {
    default: 'none',
    aliases: { dpl2: 'dplii', prologic2: 'dplii' },
    description: 'Folds the surrounds into stereo for a Dolby Surround or Pro Logic II decoder.',
  }),
  normalizeMatrix: Type.Optional(
    flag({ description: 'Scales a built-in downmix so that it cannot clip; true by default.' }),
  ),
  gainDb: number(-120, 120, { default: 0, description: 'Changes the level.' }),
};

export const DITHER_OPTIONS = {
  dither: choice(DITHERS, {
    default: 'none',
    aliases: DITHER_ALIASES,
    description: 'Noise that hides the steps of integer samples. From lipshitz on, it is shaped for the ear.',
  }),
  ditherScale: Type.Optional(number(0, 1000, { description: "Multiplies the dither's noise; 1 by default." })),
  validBits: Type.Optional(integer(1, 32, { description: 'Rounds to fewer bits than the samples hold.' })),
};

export const AUDIO_OPTIONS = {
  ...SOUND_OPTIONS,
  rate: Type.Optional(RATE),
  ratio: Type.Optional(RATIO),
  bits: Type.Optional(
    choice(DEPTH_NAMES, {
      aliases: DEPTH_ALIASES,
      description: "The sample format; by default a PCM input's own, or else 16. 8s is signed raw.",
    }),
  ),
  ...FILTER_OPTIONS,
  ...MIX_OPTIONS,
  ...DITHER_OPTIONS,
  startMs: number(0, MAX_TIME_MS, { default: 0, description: 'Where to begin, in the time of the input.' }),
  endMs: Type.Optional(number(0, MAX_TIME_MS, { description: 'Where to stop, in the time of the input.' })),
  ...SOUND_INPUT_OPTIONS,
};

export type MixOptions = Static<TObject<typeof MIX_OPTIONS>>;
export type DitherOptions = Static<TObject<typeof DITHER_OPTIONS>>;
export type AudioOptions = Static<TObject<typeof AUDIO_OPTIONS>>;
