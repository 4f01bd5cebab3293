// From options to the settings of each stage, for /audio and for the library's converter alike.

import type { RecordingLayout } from '../../audio/files/recording.ts';
import { type Layout, namedLayout, statedLayout, usualLayout } from '../../audio/mix/layouts.ts';
import { type Matrix, mixMatrix, scaled } from '../../audio/mix/matrix.ts';
import { bandOf, type Filtering } from '../../audio/resample/quality.ts';
import { isRatio } from '../../audio/resample/ratio.ts';
import { shapingOf } from '../../audio/samples/dither.ts';
import type { Quantizing } from '../../audio/samples/quantize.ts';
import { STORED_FORMATS } from '../../audio/samples/unpack.ts';
import { badOption } from '../../core/problem.ts';
import type { Warnings } from '../../core/warnings.ts';
import { gainOf } from '../../dsp/score.ts';
import type { DitherOptions, MixOptions } from './options.ts';

const MIX_LEVELS = ['centerDb', 'surroundDb', 'lfeDb', 'normalizeMatrix'] as const;

/** The bits that a float holds exactly at any level. */
const FLOAT_BITS = { f32: 24, f64: 53 };

/** Refuses two of these options together. */
export function assertOneOf<Options>(options: Options, names: readonly (keyof Options & string)[]): void {
  const [first, second] = names.filter((name) => options[name] !== undefined);
  if (second) throw badOption(`"${first}" and "${second}" contradict each other. Leave one of them out.`);
}

export function assertRatio(ratio: number, fromRate: number): void {
  if (isRatio(ratio)) return;
  const step = `From ${fromRate} Hz to ${+(fromRate * ratio).toFixed(2)} Hz`;
  throw badOption(`${step} is a ratio outside 1/256 to 256. Choose a nearer rate, or convert in two steps.`);
}

export function assertFiltering(filtering: Filtering): void {
  const shaped = (['bandwidth', 'attenuationDb'] as const).find((name) => filtering[name] !== undefined);
  if (shaped && !bandOf(filtering)) {
    throw badOption(`quality=${filtering.quality} has no filter for "${shaped}" to shape. Leave one of them out.`);
  }
}

/** Refuses the levels of a built-in mix beside an option that takes its place. */
export function assertNoMixLevels(options: MixOptions, instead: string): void {
  const level =
    options.matrixEncoding === 'none' ? MIX_LEVELS.find((name) => options[name] !== undefined) : 'matrixEncoding';
  if (level)
    throw badOption(`"${level}" shapes a built-in mix, and "${instead}" takes its place. Leave one of them out.`);
}

/** The layout that the options ask for, if they do. `layout` may name the speakers of a matrix's rows. */
export function askedLayout(options: MixOptions): Layout | undefined {
  const { channels, layout, matrix } = options;
  const named = layout && namedLayout(layout);
  const counts = Object.entries({ channels, layout: named?.channels, matrix: matrix?.length }).filter(
    ([, count]) => count,
  );
  if (new Set(counts.map(([, count]) => count)).size > 1) {
    const claims = counts.map(([name, count]) => `"${name}" makes ${count}`).join(' and ');
    throw badOption(`The options contradict each other on the channels: ${claims}. Leave one of them out.`);
  }
  if (matrix) assertNoMixLevels(options, 'matrix');
  const count = channels ?? matrix?.length;
  return named ?? (count ? { channels: count } : undefined);
}

export function inputLayout(stated: Layout, { inLayout }: MixOptions): Layout {
  if (!inLayout) return statedLayout(stated);
  const named = namedLayout(inLayout);
  if (named.channels === stated.channels) return named;
  throw badOption(
    `inLayout=${inLayout} has ${named.channels} channels, and the input has ${stated.channels}. Name one that fits.`,
  );
}

/** A bare count keeps the input's speakers where it can. */
export function outputLayout(from: Layout, channels: number, { layout, matrix }: MixOptions): Layout {
  if (layout) return namedLayout(layout);
  return channels === from.channels && !matrix ? from : usualLayout(channels);
}

/** A level is of no use where the mix is the same without it. */
function warnOfUnusedLevels(from: Layout, to: Layout, options: MixOptions, warnings: Warnings): void {
  const others = { centerDb: -Infinity, surroundDb: -Infinity, lfeDb: -Infinity, matrixEncoding: 'none' } as const;
  const mix = String(mixMatrix(from, to, options));
  for (const name of Object.keys(others) as (keyof typeof others)[]) {
    const given = (options[name] ?? others[name]) !== others[name];
    if (given && String(mixMatrix(from, to, { ...options, [name]: others[name] })) === mix) {
      const detail = `"${name}" changes nothing in a mix from ${from.channels} to ${to.channels} channels.`;
      warnings.add({ code: 'unused-option', detail });
    }
  }
}

/** The mix, with the gain in it. */
export function matrixFor(from: Layout, to: Layout, options: MixOptions, warnings: Warnings): Matrix {
  const { matrix, matrixEncoding } = options;
  const misfit = matrix?.find((row) => row.length !== from.channels);
  if (misfit) {
    throw badOption(
      `A row of "matrix" has ${misfit.length} gains. Give each ${from.channels}, one for each input channel.`,
    );
  }
  if (matrixEncoding !== 'none' && to.channels !== 2) {
    throw badOption(`matrixEncoding=${matrixEncoding} makes stereo. Add channels=2, or leave it out.`);
  }
  warnOfUnusedLevels(from, to, options, warnings);
  return scaled(matrix ?? mixMatrix(from, to, options), gainOf(options.gainDb));
}

/** Nothing, where plain rounding to the sample format is all that is asked for. */
export function quantizingFor(
  { dither, ditherScale, validBits }: DitherOptions,
  { rate, channels, sample }: Omit<RecordingLayout, 'bigEndian'>,
  warnings: Warnings,
): Quantizing | undefined {
  if (dither === 'none' && ditherScale !== undefined) {
    throw badOption('"ditherScale" multiplies the noise of a dither. Add "dither", or leave it out.');
  }
  if (dither === 'none' && validBits === undefined) return undefined;
  const float = sample === 'f32' || sample === 'f64';
  if (float && validBits === undefined) {
    throw badOption(
      'Float samples are not rounded, so there is nothing to dither. Ask for integers, or give "validBits".',
    );
  }
  const held = float ? FLOAT_BITS[sample] : 8 * STORED_FORMATS[sample].bytes;
  const bits = validBits ?? held;
  if (bits > held)
    throw badOption(
      `validBits=${bits} is more than the ${held} bits that the samples hold. Lower it, or ask for wider samples.`,
    );
  return { ...shapingOf(dither, rate, warnings), bits, scale: ditherScale ?? 1, channels };
}
