import { PALETTE_SIZE } from './color.ts';
import {
  type Cell,
  HEIGHT,
  MEMORY_COLUMNS,
  MEMORY_ROWS,
  TILE_HEIGHT,
  TILE_PIXELS,
  TILE_WIDTH,
  type Tile,
  WIDTH,
} from './geometry.ts';
import { DATA_START, GRAPHICS_MODE, INSTRUCTION, SCROLL_MOVES, SYMBOL_MASK } from './packet.ts';

const ALL_ROWS = 2 ** MEMORY_ROWS - 1;
const TILE_COUNT = MEMORY_ROWS * MEMORY_COLUMNS;

/** What a player holds. The compiler plans against one, and previews are read from one. */
export class Screen {
  readonly palette = new Uint16Array(PALETTE_SIZE);
  /** The border's index. It is kept apart from memory. */
  border = 0;
  offsetX = 0;
  offsetY = 0;

  readonly #memory = new Uint8Array(TILE_COUNT * TILE_PIXELS);
  readonly #tiles = Array.from({ length: TILE_COUNT }, (_, at) =>
    this.#memory.subarray(at * TILE_PIXELS, (at + 1) * TILE_PIXELS),
  );
  // Memory is a torus, so a scroll only moves its origin.
  #firstRow = 0;
  #firstCol = 0;
  /** A bit for each row of memory that may look different since `refresh`. */
  #staleRows = ALL_ROWS;

  /** A live view of one tile of memory. */
  tile({ row, col }: Cell): Tile {
    return this.#tileAt(row + 1, col + 1);
  }

  /** Obeys the packet that starts at byte `at`, and tells whether it was a command that draws. */
  apply(stream: Uint8Array, at = 0): boolean {
    if ((stream[at] & SYMBOL_MASK) !== GRAPHICS_MODE) return false;
    const instruction = stream[at + 1] & SYMBOL_MASK;
    const data = at + DATA_START;
    const isTile = instruction === INSTRUCTION.tile || instruction === INSTRUCTION.tileXor;
    this.#staleRows |= isTile ? 1 << (stream[data + 2] & 31) : ALL_ROWS;
    switch (instruction) {
      case INSTRUCTION.memoryPreset:
        this.#memory.fill(stream[data] & 15);
        return true;
      case INSTRUCTION.borderPreset:
        this.border = stream[data] & 15;
        return true;
      case INSTRUCTION.tile:
      case INSTRUCTION.tileXor:
        this.#drawTile(stream, data, instruction === INSTRUCTION.tileXor);
        return true;
      case INSTRUCTION.scrollPreset:
      case INSTRUCTION.scrollCopy:
        this.#scroll(stream, data, instruction === INSTRUCTION.scrollPreset);
        return true;
      case INSTRUCTION.paletteLow:
      case INSTRUCTION.paletteHigh:
        this.#loadPalette(stream, data, instruction === INSTRUCTION.paletteLow ? 0 : 8);
        return true;
      default:
        return false;
    }
  }

  /** The 288 x 192 indices that are visible, row by row. */
  window(): Uint8Array {
    const window = new Uint8Array(WIDTH * HEIGHT);
    for (let y = 0; y < HEIGHT; y++) this.#copyLine(y, window);
    return window;
  }

  /** Brings a copy of the window up to date, and returns the lines that may look different since the last call. */
  refresh(window: Uint8Array): number[] {
    const lines: number[] = [];
    for (let y = 0; y < HEIGHT; y++) if ((this.#staleRows >> this.#rowOf(y)) & 1) lines.push(y);
    for (const y of lines) this.#copyLine(y, window);
    this.#staleRows = 0;
    return lines;
  }

  #rowOf(y: number): number {
    return 1 + Math.floor((y + this.offsetY) / TILE_HEIGHT);
  }

  #copyLine(y: number, window: Uint8Array): void {
    const row = this.#rowOf(y);
    const line = ((y + this.offsetY) % TILE_HEIGHT) * TILE_WIDTH;
    const end = (y + 1) * WIDTH;
    for (let col = 1, first = this.offsetX, to = y * WIDTH; to < end; col++, first = 0) {
      const tile = this.#tileAt(row, col);
      for (let x = first; x < TILE_WIDTH && to < end; x++) window[to++] = tile[line + x];
    }
  }

  #tileAt(memoryRow: number, memoryCol: number): Tile {
    const row = (memoryRow + this.#firstRow) % MEMORY_ROWS;
    return this.#tiles[row * MEMORY_COLUMNS + ((memoryCol + this.#firstCol) % MEMORY_COLUMNS)];
  }

  #drawTile(stream: Uint8Array, data: number, xor: boolean): void {
    const row = stream[data + 2] & 31;
    const col = stream[data + 3] & SYMBOL_MASK;
    if (row >= MEMORY_ROWS || col >= MEMORY_COLUMNS) return;
    const tile = this.#tileAt(row, col);
    const paper = stream[data] & 15;
    const contrast = paper ^ (stream[data + 1] & 15);
    const kept = xor ? 15 : 0;
    for (let y = 0, at = 0; y < TILE_HEIGHT; y++) {
      const line = stream[data + 4 + y];
      for (let bit = TILE_WIDTH - 1; bit >= 0; bit--, at++) {
        tile[at] = (tile[at] & kept) ^ paper ^ (((line >> bit) & 1) * contrast);
      }
    }
  }

  #scroll(stream: Uint8Array, data: number, fills: boolean): void {
    const cols = SCROLL_MOVES[(stream[data + 1] >> 4) & 3];
    const rows = SCROLL_MOVES[(stream[data + 2] >> 4) & 3];
    this.offsetX = Math.min(stream[data + 1] & 7, TILE_WIDTH - 1);
    this.offsetY = Math.min(stream[data + 2] & 15, TILE_HEIGHT - 1);
    this.#firstCol = (this.#firstCol - cols + MEMORY_COLUMNS) % MEMORY_COLUMNS;
    this.#firstRow = (this.#firstRow - rows + MEMORY_ROWS) % MEMORY_ROWS;
    if (!fills) return;
    const fill = stream[data] & 15;
    if (cols)
      for (let row = 0; row < MEMORY_ROWS; row++) this.#tileAt(row, cols > 0 ? 0 : MEMORY_COLUMNS - 1).fill(fill);
    if (rows)
      for (let col = 0; col < MEMORY_COLUMNS; col++) this.#tileAt(rows > 0 ? 0 : MEMORY_ROWS - 1, col).fill(fill);
  }

  #loadPalette(stream: Uint8Array, data: number, first: number): void {
    for (let entry = 0; entry < 8; entry++) {
      const at = data + entry * 2;
      this.palette[first + entry] = ((stream[at] & SYMBOL_MASK) << 6) | (stream[at + 1] & SYMBOL_MASK);
    }
  }
}
