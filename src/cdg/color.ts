import type { Rgb } from '../core/color.ts';

/** A colour as the palette holds it: 0xRGB, four bits to a channel. */
export type Color = number;

export const PALETTE_SIZE = 16;
export const BLACK: Color = 0x000;

/** Players show level 15 as 255. */
export const LEVEL_STEP = 17;

export const colorOf = ({ r, g, b }: Rgb): Color =>
  (Math.round(r / LEVEL_STEP) << 8) | (Math.round(g / LEVEL_STEP) << 4) | Math.round(b / LEVEL_STEP);

export const shownAs = (color: Color): Rgb => ({
  r: (color >> 8) * LEVEL_STEP,
  g: ((color >> 4) & 15) * LEVEL_STEP,
  b: (color & 15) * LEVEL_STEP,
});

/** The colour at a share of its brightness, from 0 to 1. Scaling the channels alike keeps its hue. */
export function dim(color: Color, brightness: number): Color {
  const { r, g, b } = shownAs(color);
  return colorOf({ r: r * brightness, g: g * brightness, b: b * brightness });
}
