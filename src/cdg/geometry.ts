export const TILE_WIDTH = 6;
export const TILE_HEIGHT = 12;
export const TILE_PIXELS = TILE_WIDTH * TILE_HEIGHT;

/** The visible window. Memory has one more tile on each side, behind the border. */
export const COLUMNS = 48;
export const ROWS = 16;
export const WIDTH = COLUMNS * TILE_WIDTH;
export const HEIGHT = ROWS * TILE_HEIGHT;

export const MEMORY_COLUMNS = COLUMNS + 2;
export const MEMORY_ROWS = ROWS + 2;

/** 72 palette indices, row by row. */
export type Tile = Uint8Array;

/** A tile's place, from the top left of the window. Rows -1 and 16 and columns -1 and 48 are the hidden margin. */
export interface Cell {
  readonly row: number;
  readonly col: number;
}

/** In pixels. */
export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export const WINDOW: Box = { x: 0, y: 0, width: WIDTH, height: HEIGHT };

export const solidTile = (index: number): Tile => new Uint8Array(TILE_PIXELS).fill(index);

/** The part of a box that lies in another. It may be empty. */
export function clip(box: Box, within: Box = WINDOW): Box {
  const x = Math.max(box.x, within.x);
  const y = Math.max(box.y, within.y);
  const width = Math.min(box.x + box.width, within.x + within.width) - x;
  const height = Math.min(box.y + box.height, within.y + within.height) - y;
  return width > 0 && height > 0 ? { x, y, width, height } : { x, y, width: 0, height: 0 };
}

export const boxOf = ({ row, col }: Cell): Box => ({
  x: col * TILE_WIDTH,
  y: row * TILE_HEIGHT,
  width: TILE_WIDTH,
  height: TILE_HEIGHT,
});

/** The cells that a box touches, in reading order. */
export function cellsOf({ x, y, width, height }: Box): Cell[] {
  const cells: Cell[] = [];
  if (width <= 0 || height <= 0) return cells;
  for (let row = Math.floor(y / TILE_HEIGHT); row * TILE_HEIGHT < y + height; row++) {
    for (let col = Math.floor(x / TILE_WIDTH); col * TILE_WIDTH < x + width; col++) cells.push({ row, col });
  }
  return cells;
}

/** One tile of a picture of indices that is `width` wide. */
export function cutTile(indices: Uint8Array, { row, col }: Cell, width: number = WIDTH): Tile {
  const tile = new Uint8Array(TILE_PIXELS);
  for (let y = 0, to = 0; y < TILE_HEIGHT; y++) {
    const from = (row * TILE_HEIGHT + y) * width + col * TILE_WIDTH;
    for (let x = 0; x < TILE_WIDTH; x++) tile[to++] = indices[from + x];
  }
  return tile;
}

export const WINDOW_CELLS: readonly Cell[] = cellsOf(WINDOW);

export const inMargin = ({ row, col }: Cell): boolean => row < 0 || row >= ROWS || col < 0 || col >= COLUMNS;

export const MARGIN_CELLS: readonly Cell[] = cellsOf({
  x: -TILE_WIDTH,
  y: -TILE_HEIGHT,
  width: MEMORY_COLUMNS * TILE_WIDTH,
  height: MEMORY_ROWS * TILE_HEIGHT,
}).filter(inMargin);
