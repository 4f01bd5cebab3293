import { task } from '../../core/task.ts';
import { decodeBmp } from './bmp.ts';
import { decodeHeic } from './heic.ts';
import { damagedPicture, type Pixels, type Size } from './pixels.ts';
import { decodePnm } from './pnm.ts';
import { wrapInTiff } from './tiff.ts';

export type UnpackedFormat = 'BMP' | 'PNM' | 'HEIC';

export interface Packed {
  readonly format: UnpackedFormat;
  readonly bytes: Uint8Array;
  /** From its header, and within the limit. */
  readonly size: Size;
  readonly profile?: Uint8Array;
}

const DECODERS: Record<UnpackedFormat, (bytes: Uint8Array, size: Size) => Pixels | Promise<Pixels>> = {
  BMP: decodeBmp,
  PNM: decodePnm,
  HEIC: decodeHeic,
};

/** Turns a format that sharp's own build cannot read into one that it can. */
export const unpackPicture = task(
  import.meta.url,
  'unpackPicture',
  async ({ format, bytes, size, profile }: Packed): Promise<Size & { tiff: Uint8Array }> => {
    try {
      const pixels = await DECODERS[format](bytes, size);
      return { width: pixels.width, height: pixels.height, tiff: wrapInTiff(pixels, profile) };
    } catch (error) {
      throw damagedPicture(format, error);
    }
  },
);
