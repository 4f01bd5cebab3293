import type { Rgb } from '../../core/color.ts';
import { clamp } from '../../dsp/statistics.ts';
import { shownAs } from '../color.ts';
import { TILE_HEIGHT, TILE_PIXELS, TILE_WIDTH, type Tile } from '../geometry.ts';
import { type IndexSet, lowestOf } from '../index-set.ts';
import type { PicturePalette } from './matcher.ts';
import { isKept, type Sheet } from './sheet.ts';

/** Passing on less than all of the error keeps a colour that the palette lacks from smearing across the picture. */
const DAMPING = 0.85;

function nearestIn(set: IndexSet, colors: readonly Rgb[], r: number, g: number, b: number): number {
  let best = 0;
  let least = Infinity;
  for (let left = set; left; left &= left - 1) {
    const index = lowestOf(left);
    const color = colors[index];
    const distance = (color.r - r) ** 2 + (color.g - g) ** 2 + (color.b - b) ** 2;
    if (distance >= least) continue;
    best = index;
    least = distance;
  }
  return best;
}

/**
 * Redraws `tiles` with Floyd-Steinberg error diffusion, to and fro. Each keeps to its own set of indices, so that it
 * takes no more packets than that set does. One with an empty set is left alone.
 */
export function dither(sheet: Sheet, palette: PicturePalette, sets: readonly IndexSet[], tiles: readonly Tile[]): void {
  const colors = palette.colors.map(shownAs);
  const width = sheet.columns * TILE_WIDTH;
  // Three errors a pixel, with a spare pixel at each end.
  let here = new Float32Array((width + 2) * 3);
  let below = new Float32Array((width + 2) * 3);
  const spread = (at: number, ahead: number, error: number): void => {
    const sixteenth = (error * DAMPING) / 16;
    here[at + ahead] += 7 * sixteenth;
    below[at - ahead] += 3 * sixteenth;
    below[at] += 5 * sixteenth;
    below[at + ahead] += sixteenth;
  };
  for (let y = 0; y < (tiles.length / sheet.columns) * TILE_HEIGHT; y++) {
    const step = y % 2 ? -1 : 1;
    for (let x = step > 0 ? 0 : width - 1; x >= 0 && x < width; x += step) {
      const tile = Math.floor(y / TILE_HEIGHT) * sheet.columns + Math.floor(x / TILE_WIDTH);
      const place = (y % TILE_HEIGHT) * TILE_WIDTH + (x % TILE_WIDTH);
      const pixel = sheet.pixels[tile * TILE_PIXELS + place];
      const set = sets[tile] & palette.usable;
      if (isKept(pixel) || set === 0) continue;
      const at = (x + 1) * 3;
      const r = clamp((pixel & 255) + here[at], 0, 255);
      const g = clamp(((pixel >> 8) & 255) + here[at + 1], 0, 255);
      const b = clamp(((pixel >> 16) & 255) + here[at + 2], 0, 255);
      const index = nearestIn(set, colors, r, g, b);
      tiles[tile][place] = index;
      spread(at, step * 3, r - colors[index].r);
      spread(at + 1, step * 3, g - colors[index].g);
      spread(at + 2, step * 3, b - colors[index].b);
    }
    [here, below] = [below, here.fill(0)];
  }
}
