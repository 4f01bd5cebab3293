import { isKept, type Sheet } from './sheet.ts';

/** The mean colour of some pixels that are nearly alike, and how many they are. */
export interface Bin {
  r: number;
  g: number;
  b: number;
  weight: number;
}

export const emptyBin = (): Bin => ({ r: 0, g: 0, b: 0, weight: 0 });

/** Adds to a bin's sums. `meanOf` turns them into a colour. */
export function addPixel(bin: Bin, pixel: number): void {
  bin.r += pixel & 255;
  bin.g += (pixel >> 8) & 255;
  bin.b += (pixel >> 16) & 255;
  bin.weight++;
}

export const meanOf = ({ r, g, b, weight }: Bin): Bin => ({ r: r / weight, g: g / weight, b: b / weight, weight });

/** The sheets' colours, at five bits to a channel: one more than the palette has. */
export function histogramOf(sheets: readonly Sheet[]): Bin[] {
  const bins: Bin[] = [];
  const numbers = new Uint16Array(1 << 15);
  for (const { pixels } of sheets) {
    for (let at = 0; at < pixels.length; at++) {
      const pixel = pixels[at];
      if (isKept(pixel)) continue;
      const key = ((pixel >> 3) & 0x1f) | ((pixel >> 6) & 0x3e0) | ((pixel >> 9) & 0x7c00);
      numbers[key] ||= bins.push(emptyBin());
      addPixel(bins[numbers[key] - 1], pixel);
    }
  }
  return bins.map(meanOf);
}
