import { share, task } from '../../core/task.ts';
import { decodeBmp } from './bmp.ts';
import { damagedPicture, type Pixels } from './pixels.ts';
import { decodePnm } from './pnm.ts';

async function decodeHeic(buffer: Uint8Array): Promise<Pixels> {
  const { default: decode } = await import('heic-decode');
  const { width, height, data } = await decode({ buffer });
  return { width, height, channels: 4, data: share(new Uint8Array(data.buffer)) };
}

const DECODERS = { BMP: decodeBmp, PNM: decodePnm, HEIC: decodeHeic };

export type UnpackedFormat = keyof typeof DECODERS;

/** Decodes, into shared memory, the formats that sharp's own build cannot. The size has been checked. */
export const unpackPicture = task(
  import.meta.url,
  'unpackPicture',
  async (input: { format: UnpackedFormat; bytes: Uint8Array }): Promise<Pixels> => {
    try {
      return await DECODERS[input.format](input.bytes);
    } catch (error) {
      throw damagedPicture(input.format, error);
    }
  },
);
