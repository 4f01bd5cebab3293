import { type Cell, COLUMNS, TILE_HEIGHT, TILE_WIDTH, WIDTH } from '../geometry.ts';
import type { Band } from './grid.ts';

const ALL_COLUMNS = 0b111111;

/** The bit of a tile's line that holds the window's column `x`. */
export const bitOf = (x: number): number => 1 << (TILE_WIDTH - 1 - (x % TILE_WIDTH));

/** A shape in a band, held as tile packets spell it. */
export class Stencil {
  readonly #band: Band;
  readonly #lines: Uint8Array;
  /** For each tile, the bits that any of its lines has. */
  readonly #columns: Uint8Array;

  constructor(band: Band) {
    this.#band = band;
    this.#columns = new Uint8Array(band.rows * COLUMNS);
    this.#lines = new Uint8Array(this.#columns.length * TILE_HEIGHT);
  }

  /** `y` counts from the top of the band. A pixel outside it is dropped. */
  set(x: number, y: number): void {
    if (x < 0 || x >= WIDTH || y < 0 || y >= this.#band.rows * TILE_HEIGHT) return;
    const tile = Math.floor(y / TILE_HEIGHT) * COLUMNS + Math.floor(x / TILE_WIDTH);
    this.#lines[tile * TILE_HEIGHT + (y % TILE_HEIGHT)] |= bitOf(x);
    this.#columns[tile] |= bitOf(x);
  }

  /** Whether the shape has a pixel in a cell, or in some of its columns. */
  touches(cell: Cell, columns: number = ALL_COLUMNS): boolean {
    return (this.#columns[this.#tileOf(cell)] & columns) !== 0;
  }

  linesAt(cell: Cell, columns: number = ALL_COLUMNS): number[] {
    const first = this.#tileOf(cell) * TILE_HEIGHT;
    const lines: number[] = [];
    for (let y = 0; y < TILE_HEIGHT; y++) lines.push(this.#lines[first + y] & columns);
    return lines;
  }

  #tileOf({ row, col }: Cell): number {
    return (row - this.#band.firstRow) * COLUMNS + col;
  }
}
