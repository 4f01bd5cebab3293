import sharp, { type Sharp } from 'sharp';
import { asBuffer } from '../../core/bytes.ts';
import { assertWithin, type Limits } from '../../core/limits.ts';
import type { Warnings } from '../../core/warnings.ts';
import { bmpSize, decodeBmp } from './bmp.ts';
import { decodeHeic } from './heic.ts';
import { mendJpeg } from './jpeg.ts';
import { Damage, type Pixels, type Size } from './pixels.ts';
import { decodePnm, pnmHeader } from './pnm.ts';
import type { Scalable } from './scale.ts';
import type { PictureFormat } from './sniff.ts';
import { declaredSvgSize, mendSvg } from './svg.ts';
import { wrapInTiff } from './tiff.ts';

/** A picture whose size, as it is meant to be seen, is known and within the limit. */
export interface Picture extends Size {
  load(): Promise<Scalable>;
}

/** Changes that let sharp read a whole picture from a file that it would refuse. */
const MENDERS: Partial<Record<PictureFormat, (file: Buffer, warnings: Warnings) => Buffer>> = {
  JPEG: mendJpeg,
  SVG: mendSvg,
};

function within({ width, height }: Size, limits: Limits): Size {
  if (width < 1 || height < 1) throw new Damage(`its size is ${width} x ${height}`);
  assertWithin(limits, 'maxPixels', width * height, `The ${width} x ${height} picture`);
  return { width, height };
}

/** The limit is applied here, where the refusal can state the size. */
const input = (file: Uint8Array): Sharp => sharp(asBuffer(file), { autoOrient: true, limitInputPixels: false });

/** Reads a picture's header, and refuses one that is too large before it is decoded. */
export async function openPicture(
  format: PictureFormat,
  bytes: Uint8Array,
  limits: Limits,
  warnings: Warnings,
): Promise<Picture> {
  /** For a format that sharp's own build cannot read. */
  const unpacked = (size: Size, decode: () => Pixels | Promise<Pixels>, profile?: Uint8Array): Picture => ({
    ...within(size, limits),
    async load() {
      const pixels = await decode();
      const tiff = wrapInTiff(pixels, profile);
      return { format, width: pixels.width, height: pixels.height, read: () => input(tiff) };
    },
  });
  if (format === 'BMP') return unpacked(bmpSize(bytes), () => decodeBmp(bytes));
  if (format === 'PNM') return unpacked(pnmHeader(bytes), () => decodePnm(bytes));

  const file = MENDERS[format]?.(asBuffer(bytes), warnings) ?? asBuffer(bytes);
  const header = await input(file)
    .metadata()
    .catch((error: unknown) => {
      if (format === 'SVG') within(declaredSvgSize(bytes), limits);
      throw error;
    });
  if (header.compression === 'hevc') return unpacked(header, () => decodeHeic(bytes, header), header.icc);
  const size = within(header.autoOrient, limits);
  // In a grey pipeline, a coloured background would turn grey.
  const read = (): Sharp => (header.channels < 3 ? input(file).pipelineColourspace('srgb') : input(file));
  return { ...size, load: async () => ({ format, ...size, read }) };
}
