import type { Channel } from './mode.ts';

/** `studio` keeps luma within 16 to 235, as MMSSTV does; `full` uses 0 to 255, as QSSTV does. */
export type ColorRange = 'studio' | 'full';

/** A channel's value from sRGB values of 0 to 255. */
export type Weights = readonly [red: number, green: number, blue: number, offset: number];

export type ColorMatrix = Readonly<Record<Channel, Weights>>;

const LUMA: Weights = [0.299, 0.587, 0.114, 0];

/** Mono is full-range luma in both ranges. */
const PLAIN = { R: [1, 0, 0, 0], G: [0, 1, 0, 0], B: [0, 0, 1, 0], L: LUMA } as const;

/** ITU-R BT.601. */
export const MATRICES: Readonly<Record<ColorRange, ColorMatrix>> = {
  studio: {
    ...PLAIN,
    Y: [0.256788, 0.504129, 0.097906, 16],
    Cb: [-0.148223, -0.290993, 0.439216, 128],
    Cr: [0.439216, -0.367788, -0.071427, 128],
  },
  full: { ...PLAIN, Y: LUMA, Cb: [-0.168736, -0.331264, 0.5, 128], Cr: [0.5, -0.418688, -0.081312, 128] },
};

/** Red, green and blue from JPEG's full-range Y, Cb and Cr, as weights on those three. */
const FROM_YCBCR: readonly Weights[] = [
  [1, 0, 1.402, -1.402 * 128],
  [1, -0.344136, -0.714136, (0.344136 + 0.714136) * 128],
  [1, 1.772, 0, -1.772 * 128],
];

/** The same channels, from pixels that are full-range YCbCr in place of RGB. */
export function onYcbcr(matrix: ColorMatrix): ColorMatrix {
  const compose = (weights: Weights): Weights => {
    const column = (index: number): number => FROM_YCBCR.reduce((sum, row, rgb) => sum + weights[rgb] * row[index], 0);
    return [column(0), column(1), column(2), column(3) + weights[3]];
  };
  return Object.fromEntries(
    Object.entries(matrix).map(([channel, weights]) => [channel, compose(weights)]),
  ) as ColorMatrix;
}
