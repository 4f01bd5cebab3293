import { type Box, boxOf, type Cell, clip, TILE_WIDTH, type Tile } from '../geometry.ts';

const UNTOUCHED = 255;

/** Indices to lay over a part of the window. */
export interface Overlay extends Box {
  readonly indices: Uint8Array;
  /** Whether they are XORed with what is there, or replace it. */
  readonly xor: boolean;
}

/** An overlay that touches nothing yet, over as much of the box as is in the window. */
export function blankOverlay(box: Box, xor = false): Overlay {
  const { x, y, width, height } = clip(box);
  return { x, y, width, height, xor, indices: new Uint8Array(width * height).fill(UNTOUCHED) };
}

/** Sets a box of an overlay: all of it, or where the box's `mask` is not zero. */
export function inkOverlay(overlay: Overlay, box: Box, index: number, mask?: Uint8Array): void {
  const { x, y, width, height } = clip(box, overlay);
  for (let line = y; line < y + height; line++) {
    const from = (line - box.y) * box.width + x - box.x;
    const to = (line - overlay.y) * overlay.width + x - overlay.x;
    if (!mask) overlay.indices.fill(index, to, to + width);
    else for (let at = 0; at < width; at++) if (mask[from + at]) overlay.indices[to + at] = index;
  }
}

/** Changes a copy of the tile at `cell` to what it becomes under an overlay. */
export function applyOverlay(tile: Tile, cell: Cell, overlay: Overlay): void {
  const box = boxOf(cell);
  const { x, y, width, height } = clip(box, overlay);
  for (let line = y; line < y + height; line++) {
    const from = (line - overlay.y) * overlay.width + x - overlay.x;
    const to = (line - box.y) * TILE_WIDTH + x - box.x;
    for (let at = 0; at < width; at++) {
      const index = overlay.indices[from + at];
      if (index !== UNTOUCHED) tile[to + at] = overlay.xor ? tile[to + at] ^ index : index;
    }
  }
}
