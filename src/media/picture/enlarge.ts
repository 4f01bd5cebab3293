import type { Size } from './pixels.ts';

/** How often each pixel is repeated. */
export interface Repeats {
  readonly across: number;
  readonly down: number;
}

/** Pixels of any number of bytes, each repeated. */
export function enlarge(pixels: Uint8Array, { width, height }: Size, { across, down }: Repeats): Uint8Array {
  if (across * down === 1) return pixels;
  const pixelBytes = pixels.length / (width * height);
  const stride = width * across * pixelBytes;
  const large = new Uint8Array(stride * height * down);
  for (let y = 0; y < height; y++) {
    const start = y * down * stride;
    for (let x = 0, from = y * width * pixelBytes, to = start; x < width; x++, from += pixelBytes) {
      for (let copy = 0; copy < across; copy++) {
        for (let byte = 0; byte < pixelBytes; byte++) large[to++] = pixels[from + byte];
      }
    }
    for (let copy = 1; copy < down; copy++) large.copyWithin(start + copy * stride, start, start + stride);
  }
  return large;
}
