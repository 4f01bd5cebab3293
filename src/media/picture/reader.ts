// What the readers of all formats share.
import type { Metadata, Sharp, SharpOptions } from 'sharp';
import { asBuffer } from '../../core/bytes.ts';
import { assertWithin, type Limits } from '../../core/limits.ts';
import type { Warnings } from '../../core/warnings.ts';
import { Damage, type Size, warnColors, warnFirstOnly } from './pixels.ts';
import { sharp } from './sharp.ts';

/** A picture whose size, as it is meant to be seen, is known and within the limit. */
export interface Picture extends Size {
  readonly hasAlpha: boolean;
  /** Gives a way to start a pipeline that reads it upright. */
  load(): Promise<() => Sharp>;
  /** A slower way, for when a pipeline from `load` has failed. It throws if the file has really lost something. */
  readonly recover?: () => Promise<() => Sharp>;
}

/** Reads a header, and refuses a picture that is too large before it is decoded. */
export type Reader = (file: Buffer, limits: Limits, warnings: Warnings) => Promise<Picture>;

export function within({ width, height }: Size, limits: Limits): Size {
  if (width < 1 || height < 1) throw new Damage(`its size is ${width} x ${height}`);
  assertWithin(limits, 'maxPixels', width * height, `The ${width} x ${height} picture`);
  return { width, height };
}

/** The limit is left to `within`, whose refusal can state the size. */
export const input = (file: Uint8Array, options?: SharpOptions): Sharp =>
  sharp(asBuffer(file), { autoOrient: true, limitInputPixels: false, ...options });

/** For a file that sharp reads rightly as it is. */
export function asItIs(file: Uint8Array, header: Metadata, limits: Limits, options?: SharpOptions): Picture {
  // In a grey pipeline, a coloured background would turn grey, and a Lab one takes none.
  const needsRgb = header.channels < 3 || header.space.startsWith('lab');
  const read = (): Sharp => (needsRgb ? input(file, options).pipelineColourspace('srgb') : input(file, options));
  return { ...within(header.autoOrient, limits), hasAlpha: header.hasAlpha, load: async () => read };
}

export function warnIfBareCmyk({ space, icc }: Metadata, warnings: Warnings): void {
  if (space === 'cmyk' && !icc)
    warnColors(warnings, "The picture is CMYK with no profile, so a press's inks are assumed");
}

export const readGifOrWebp: Reader = async (file, limits, warnings) => {
  const header = await input(file).metadata();
  if ((header.pages ?? 1) > 1) warnFirstOnly(warnings, 'animation');
  return asItIs(file, header, limits);
};
