import { Damage, type Pixels, type Size } from './pixels.ts';

/** `size` is that of the primary picture, which need not come first, and is the only one checked against the limit. */
export async function decodeHeic(buffer: Uint8Array, size: Size): Promise<Pixels> {
  const { default: decoder } = await import('heic-decode');
  const images = await decoder.all({ buffer });
  try {
    const image = images.find(({ width, height }) => width * height === size.width * size.height);
    if (!image) throw new Damage('it holds no picture of the size that it declares');
    const { data } = await image.decode();
    return { width: image.width, height: image.height, channels: 4, data: new Uint8Array(data.buffer) };
  } finally {
    images.dispose();
  }
}
