import type { SampleFormat } from '../../audio/samples/pcm.ts';

/** The values of `bits` and `inBits`. Some containers store `8` signed. */
export const DEPTHS = {
  8: 'u8',
  '8s': 's8',
  16: 's16',
  24: 's24',
  32: 's32',
  '32f': 'f32',
  '64f': 'f64',
} as const satisfies Record<string, SampleFormat>;

export const DEPTH_NAMES = ['8', '8s', '16', '24', '32', '32f', '64f'] as const;

export type Depth = (typeof DEPTH_NAMES)[number];

/** As FFmpeg and ALSA spell them. A file is interleaved, whichever of FFmpeg's forms is named. */
export const DEPTH_ALIASES: Readonly<Record<string, Depth>> = {
  ...Object.fromEntries(DEPTH_NAMES.map((depth) => [DEPTHS[depth], depth])),
  s16le: '16',
  s24le: '24',
  s32le: '32',
  f32le: '32f',
  f64le: '64f',
  u8p: '8',
  s16p: '16',
  s32p: '32',
  fltp: '32f',
  dblp: '64f',
  flt: '32f',
  float: '32f',
  dbl: '64f',
  double: '64f',
};
