import sharp, { type Sharp } from 'sharp';
import { asBuffer } from '../../core/bytes.ts';
import type { Context } from '../../core/context.ts';
import { assertWithin } from '../../core/limits.ts';
import type { Warnings } from '../../core/warnings.ts';
import { bmpSize } from './bmp.ts';
import { mendJpeg } from './jpeg.ts';
import { Damage, damagedPicture, type Size } from './pixels.ts';
import { pnmHeader } from './pnm.ts';
import { type PictureFormat, sniffPicture } from './sniff.ts';
import { declaredSvgSize, isCostlySvg, mendSvg } from './svg.ts';
import { type Packed, type UnpackedFormat, unpackPicture } from './unpack.ts';
import { withSharp } from './with-sharp.ts';

/** A picture whose size, as it is meant to be seen, is known and within the limit. */
export interface Picture extends Size {
  readonly format: string;
  /** What decoding it takes, at the most. */
  readonly decodeBytes: number;
  /** The file, if it is an SVG that may take long to draw. */
  readonly costlySvg?: Uint8Array;
  /** A new pipeline that reads it upright. */
  read(): Sharp;
  /** Gives its memory back before the request ends. */
  release(): void;
}

/** About a second of decoding. */
const LONG_PIXELS: Record<UnpackedFormat, number> = { HEIC: 14e6, BMP: 50e6, PNM: 30e6 };

/** Changes that let sharp read a whole picture from a file that it would refuse. */
const MENDERS: Partial<Record<PictureFormat, (file: Buffer, warnings: Warnings) => Buffer>> = {
  JPEG: mendJpeg,
  SVG: mendSvg,
};

function assertSize({ width, height }: Size, context: Context): void {
  if (width < 1 || height < 1) throw new Damage(`its size is ${width} x ${height}`);
  assertWithin(context.limits, 'maxPixels', width * height, `The ${width} x ${height} picture`);
}

/** The limit is applied here, where the refusal can state the size. */
const input = (file: Uint8Array): Sharp => sharp(asBuffer(file), { autoOrient: true, limitInputPixels: false });

async function unpack(packed: Omit<Packed, 'size'>, { width, height }: Size, context: Context): Promise<Picture> {
  const size = { width, height };
  assertSize(size, context);
  const release = context.hold(width * height * 4, 'The decoded picture');
  const long = width * height > LONG_PIXELS[packed.format];
  const { tiff, ...decoded } = await context.run(unpackPicture, { ...packed, size }, { long });
  return { ...decoded, format: packed.format, decodeBytes: 0, read: () => input(tiff), release };
}

async function open(format: PictureFormat, bytes: Uint8Array, context: Context): Promise<Picture> {
  if (format === 'BMP') return unpack({ format, bytes }, bmpSize(bytes), context);
  if (format === 'PNM') return unpack({ format, bytes }, pnmHeader(bytes), context);

  const file = MENDERS[format]?.(asBuffer(bytes), context.warnings) ?? asBuffer(bytes);
  const header = await withSharp(() => input(file).metadata(), context).catch((error: unknown) => {
    if (format === 'SVG') assertSize(declaredSvgSize(bytes), context);
    throw error;
  });
  if (header.compression === 'hevc') return unpack({ format: 'HEIC', bytes, profile: header.icc }, header, context);
  assertSize(header.autoOrient, context);

  // Others are decoded a few rows at a time.
  const heldWhole = header.isProgressive || (header.orientation ?? 1) > 2 || !['JPEG', 'PNG', 'SVG'].includes(format);
  const sampleBytes = header.depth === 'uchar' && !header.isProgressive ? 1 : 2;
  const decodeBytes = heldWhole ? header.width * header.height * header.channels * sampleBytes : 0;
  // In a grey pipeline, a coloured background would turn grey.
  const read = (): Sharp => (header.channels < 3 ? input(file).pipelineColourspace('srgb') : input(file));
  const costlySvg = format === 'SVG' && isCostlySvg(file) ? file : undefined;
  return { format, ...header.autoOrient, decodeBytes, costlySvg, read, release: () => {} };
}

/** Reads a picture's header, and refuses what is no picture or too large before it is decoded. */
export async function openPicture(bytes: Uint8Array, context: Context): Promise<Picture> {
  const format = sniffPicture(bytes);
  try {
    return await open(format, bytes, context);
  } catch (error) {
    context.signal.throwIfAborted();
    throw damagedPicture(format, error);
  }
}
