import type { Rgb } from '../../core/color.ts';
import { type Color, PALETTE_SIZE, shownAs } from '../color.ts';
import { type Box, type Cell, cellsOf, clip, TILE_HEIGHT, TILE_PIXELS, TILE_WIDTH, type Tile } from '../geometry.ts';

/** RGBA that is not premultiplied, row by row, and its place in the window. */
export interface PlacedPicture extends Box {
  readonly rgba: Uint8Array;
}

/** A picture cut into tiles. */
export interface Sheet {
  /** A rectangle of them, in reading order. */
  readonly cells: readonly Cell[];
  readonly columns: number;
  /** 72 for each cell. Each is 0xffBBGGRR, or where the picture does not reach, the index that must stay there. */
  readonly pixels: Uint32Array;
}

export const isKept = (pixel: number): boolean => pixel < PALETTE_SIZE;

export const packRgb = ({ r, g, b }: Rgb): number => r | (g << 8) | (b << 16);

const OPAQUE = 0xff000000;

/** Fainter than this, a pixel cannot move a four-bit channel. */
const LEAST_ALPHA = 8;

function blend(rgba: Uint8Array, at: number, under: Rgb): number {
  const share = rgba[at + 3] / 255;
  const mix = (top: number, bottom: number): number => Math.round(bottom + (top - bottom) * share);
  return packRgb({ r: mix(rgba[at], under.r), g: mix(rgba[at + 1], under.g), b: mix(rgba[at + 2], under.b) });
}

/** Lays a picture over what is `behind` it, whose colours are in `palette`, and cuts out the cells of `area`. */
export function layOut(
  picture: PlacedPicture,
  behind: (cell: Cell) => Tile,
  palette: readonly Color[],
  area: Box = clip(picture),
): Sheet {
  const { rgba, width, height } = picture;
  const cells = cellsOf(area);
  const colors = palette.map(shownAs);
  const pixels = new Uint32Array(cells.length * TILE_PIXELS);
  for (const [number, cell] of cells.entries()) {
    const under = behind(cell);
    const start = number * TILE_PIXELS;
    pixels.set(under, start);
    const left = cell.col * TILE_WIDTH - picture.x;
    const top = cell.row * TILE_HEIGHT - picture.y;
    for (let y = Math.max(0, -top); y < Math.min(TILE_HEIGHT, height - top); y++) {
      for (let x = Math.max(0, -left); x < Math.min(TILE_WIDTH, width - left); x++) {
        const from = ((top + y) * width + left + x) * 4;
        const to = y * TILE_WIDTH + x;
        if (rgba[from + 3] === 255)
          pixels[start + to] = OPAQUE | rgba[from] | (rgba[from + 1] << 8) | (rgba[from + 2] << 16);
        else if (rgba[from + 3] >= LEAST_ALPHA) pixels[start + to] = OPAQUE | blend(rgba, from, colors[under[to]]);
      }
    }
  }
  return { cells, columns: cells.filter(({ row }) => row === cells[0].row).length, pixels };
}

export const pixelsOf = ({ pixels }: Sheet, tile: number): Uint32Array =>
  pixels.subarray(tile * TILE_PIXELS, (tile + 1) * TILE_PIXELS);
