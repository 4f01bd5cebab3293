import { colorOf, PALETTE_SIZE } from '../color.ts';
import { TILE_PIXELS, type Tile } from '../geometry.ts';
import { ALL_INDICES, has, type IndexSet, membersOf, setOf } from '../index-set.ts';
import { addPixel, emptyBin, meanOf } from './histogram.ts';
import { type PicturePalette, withMatcher } from './matcher.ts';
import { bestOrder } from './palette-order.ts';
import { isKept, pixelsOf, type Sheet } from './sheet.ts';

/** A sheet in the indices of some palette. */
export interface Draft {
  readonly palette: PicturePalette;
  readonly tiles: readonly Tile[];
  /** Squared, over all pixels and channels. */
  readonly error: number;
}

/** Each pixel takes its nearest entry among those in its tile's set. A tile whose set is empty stays as `shown`. */
export function draw(
  sheet: Sheet,
  palette: PicturePalette,
  sets?: readonly IndexSet[],
  shown: readonly (Tile | undefined)[] = [],
): Draft {
  const indices = new Uint8Array(sheet.pixels.length);
  const tiles = sheet.cells.map((_, at) => indices.subarray(at * TILE_PIXELS, (at + 1) * TILE_PIXELS));
  let error = 0;
  withMatcher(palette, (matcher) => {
    for (const [at, tile] of tiles.entries()) {
      const set = sets?.[at] ?? ALL_INDICES;
      if (set) error += matcher.nearest(pixelsOf(sheet, at), set, tile);
      else tile.set(shown[at] ?? []);
    }
  });
  return { palette, tiles, error };
}

/** The same picture, with the `movable` entries in the order that takes the fewest packets. */
export function reorder({ palette, tiles, error }: Draft, movable: IndexSet): Draft {
  const origins = bestOrder(tiles, movable);
  const places = origins.map((_, index) => origins.indexOf(index));
  return {
    palette: {
      colors: origins.map((index) => palette.colors[index]),
      usable: setOf(membersOf(palette.usable).map((index) => places[index])),
    },
    tiles: tiles.map((tile) => tile.map((index) => places[index])),
    error,
  };
}

/** The palette with each `movable` entry at the mean of the pixels that it stands for. */
export function refit(sheet: Sheet, { palette, tiles }: Draft, movable: IndexSet): PicturePalette {
  const bins = Array.from({ length: PALETTE_SIZE }, emptyBin);
  for (const [number, tile] of tiles.entries()) {
    const pixels = pixelsOf(sheet, number);
    for (let at = 0; at < TILE_PIXELS; at++) if (!isKept(pixels[at])) addPixel(bins[tile[at]], pixels[at]);
  }
  const colors = bins.map((bin, index) =>
    has(movable, index) && bin.weight > 0 ? colorOf(meanOf(bin)) : palette.colors[index],
  );
  return { ...palette, colors };
}

export function commonestIndex(tiles: readonly Tile[]): number {
  const counts = new Uint32Array(PALETTE_SIZE);
  for (const tile of tiles) for (let at = 0; at < TILE_PIXELS; at++) counts[tile[at]]++;
  return counts.indexOf(Math.max(...counts));
}
