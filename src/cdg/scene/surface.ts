import {
  type Box,
  type Cell,
  cellsOf,
  cutTile,
  HEIGHT,
  MARGIN_CELLS,
  ROWS,
  solidTile,
  TILE_PIXELS,
  TILE_WIDTH,
  type Tile,
  WINDOW,
  WINDOW_CELLS,
} from '../geometry.ts';
import { borderPreset, memoryPreset, type Packet, scrollPacket } from '../packet.ts';
import type { Screen } from '../screen.ts';
import { codeTile, tileCost } from '../tile-coder.ts';
import { applyOverlay, type Overlay } from './overlay.ts';
import type { Timeline } from './timeline.ts';

/** The preset, and the border after it. */
const PRESET_PACKETS = 2;
const LAST_LINE: Box = { ...WINDOW, y: HEIGHT - 1, height: 1 };
const BOTTOM_CELLS = cellsOf(LAST_LINE);

/** Draws on the screen in ways that all players agree on. */
export class Surface {
  readonly #timeline: Timeline;
  readonly #screen: Screen;
  readonly #anyPlayer: boolean;
  /** Tiles of the model that some player holds otherwise. They are drawn afresh, and never left or XORed. */
  readonly #disputed = new Set<Tile>();
  readonly #scratch = solidTile(0);

  constructor(timeline: Timeline, anyPlayer: boolean) {
    this.#timeline = timeline;
    this.#screen = timeline.screen;
    this.#anyPlayer = anyPlayer;
  }

  /** Whether the window's cells are memory's tiles, as they are unless a scroll stopped between two. */
  get aligned(): boolean {
    return this.#screen.offsetX === 0 && this.#screen.offsetY === 0;
  }

  shows(cell: Cell, wanted: Tile): boolean {
    const shown = this.#screen.tile(cell);
    return !this.#disputed.has(shown) && tileCost(shown, wanted) === 0;
  }

  paint(cell: Cell, wanted: Tile): void {
    const shown = this.#screen.tile(cell);
    for (const packet of codeTile(cell, this.#disputed.delete(shown) ? undefined : shown, wanted)) {
      this.#timeline.send(packet);
    }
  }

  stamp(overlay: Overlay): void {
    for (const cell of cellsOf(overlay)) {
      this.#scratch.set(this.#screen.tile(cell));
      applyOverlay(this.#scratch, cell, overlay);
      this.paint(cell, this.#scratch);
    }
  }

  /** Fills memory and keeps the border. Follow it with `mend`, or by painting every cell. */
  preset(fill: number, border: number, copies = 1): void {
    this.#goHome();
    for (let copy = 0; copy < copies; copy++) this.#timeline.send(memoryPreset(fill, copy));
    this.#disputed.clear();
    this.setBorder(border);
  }

  /** Presets when that saves packets in painting the whole window. `wanted` takes a number in `WINDOW_CELLS`. */
  presetIfCheaper(fill: number, wanted: (at: number) => Tile): void {
    const { border } = this.#screen;
    const blank = solidTile(fill);
    let saved = -PRESET_PACKETS;
    for (const [at, cell] of WINDOW_CELLS.entries()) {
      const least = this.#anyPlayer && fill !== border && cell.row === ROWS - 1 ? 1 : 0;
      saved += tileCost(this.#screen.tile(cell), wanted(at)) - Math.max(least, tileCost(blank, wanted(at)));
    }
    if (saved > 0) this.preset(fill, border);
  }

  /** Most players paint the border into the margin, and OpenKJ into the window's last line too. */
  setBorder(index: number, packet: Packet = borderPreset(index)): void {
    this.#timeline.send(packet);
    for (const cell of MARGIN_CELLS) this.#disputeUnless(index, cell, 0);
    if (this.#anyPlayer) for (const cell of BOTTOM_CELLS) this.#disputeUnless(index, cell, TILE_PIXELS - TILE_WIDTH);
  }

  /** Ends the dispute over these cells, by default those that a border can spoil in the window. */
  mend(cells: readonly Cell[] = BOTTOM_CELLS): void {
    for (const cell of cells) this.paint(cell, this.#screen.tile(cell));
  }

  /** Puts the window back on memory's tiles, and paints all of it. */
  repaint(wanted: (cell: Cell) => Tile): void {
    this.#goHome();
    for (const cell of WINDOW_CELLS) this.paint(cell, wanted(cell));
  }

  /** Makes the surface aligned, and leaves the picture where it appears to be. */
  realign(): void {
    if (this.aligned) return;
    const window = this.#screen.window();
    this.repaint((cell) => cutTile(window, cell));
  }

  #goHome(): void {
    // A scroll that changes nothing wipes ffmpeg's picture.
    if (!this.aligned) this.#timeline.send(scrollPacket({ cols: 0, rows: 0, offsetX: 0, offsetY: 0 }));
  }

  #disputeUnless(index: number, cell: Cell, firstPixel: number): void {
    const tile = this.#screen.tile(cell);
    for (let at = firstPixel; at < TILE_PIXELS; at++) {
      if (tile[at] === index) continue;
      this.#disputed.add(tile);
      return;
    }
  }
}
