// For pictures that sharp decodes, but whose values it would wrongly take for sRGB.
import type { Metadata, SharpOptions } from 'sharp';
import type { Pixels, Size } from './pixels.ts';
import { input, type Picture } from './reader.ts';
import { pipelinesOf } from './unpacked.ts';

/** Three values for each pixel as the file has them, and perhaps alpha. They use the whole range of their type. */
export interface Samples extends Size {
  readonly channels: 3 | 4;
  readonly data: Uint8Array | Uint16Array;
}

export type Converter = (samples: Samples) => Pixels;

export const fullScale = ({ data }: Samples): number => 2 ** (8 * data.BYTES_PER_ELEMENT) - 1;

/** `paint` writes the colour of the pixel that starts at `at`. Alpha is kept. */
export function repaint(samples: Samples, paint: (rgb: Uint8ClampedArray, at: number) => void): Pixels {
  const { data, channels } = samples;
  const rgb = new Uint8ClampedArray(data.length);
  const toByte = 255 / fullScale(samples);
  for (let at = 0; at < data.length; at += channels) {
    paint(rgb, at);
    if (channels === 4) rgb[at + 3] = data[at + 3] * toByte;
  }
  return { ...samples, data: new Uint8Array(rgb.buffer) };
}

export async function samplesOf(file: Buffer, header: Metadata, options?: SharpOptions): Promise<Samples> {
  const deep = header.depth === 'ushort';
  const { data, info } = await input(file, { ...options, ignoreIcc: true })
    .toColourspace(deep ? 'rgb16' : 'srgb')
    .raw({ depth: deep ? 'ushort' : 'uchar' })
    .toBuffer({ resolveWithObject: true });
  return {
    width: info.width,
    height: info.height,
    channels: info.channels === 4 ? 4 : 3,
    data: deep ? new Uint16Array(data.buffer, data.byteOffset, data.length / 2) : data,
  };
}

export const recolored = (
  picture: Picture,
  file: Buffer,
  header: Metadata,
  convert: Converter,
  options?: SharpOptions,
): Picture => ({ ...picture, load: async () => pipelinesOf(convert(await samplesOf(file, header, options))) });
