// Each line on screen has a slot of whole tile rows to itself, so that no packet ever touches two lines.
import { badOption } from '../../core/problem.ts';
import type { Ink } from '../../core/typesetter.ts';
import type { Warnings } from '../../core/warnings.ts';
import { type Cell, COLUMNS, ROWS, TILE_HEIGHT, TILE_WIDTH } from '../geometry.ts';
import type { Look } from './look.ts';
import type { Row } from './rows.ts';

const USUAL_LINES = 4;
/** So many rows are enough to tell where in its slot text is cheapest. */
const SAMPLE_ROWS = 12;

/** A stretch of tile rows. */
export interface Band {
  readonly firstRow: number;
  readonly rows: number;
  /** Column by column from the left, and within each from the top. */
  readonly columns: readonly (readonly Cell[])[];
}

export interface Grid {
  /** From the top. */
  readonly slots: readonly Band[];
  /** The tile row above the slots, or the last slot where they fill the screen. */
  readonly countdown: Band;
}

const bandOf = (firstRow: number, rows: number): Band => ({
  firstRow,
  rows,
  columns: Array.from({ length: COLUMNS }, (_, col) =>
    Array.from({ length: rows }, (_, row) => ({ row: firstRow + row, col })),
  ),
});

export function gridOf({ lines, size }: Look, lineHeight: number): Grid {
  const leastRows = Math.ceil(lineHeight / TILE_HEIGHT);
  const most = Math.floor(ROWS / leastRows);
  const count = lines ?? Math.min(USUAL_LINES, most);
  if (count > most) {
    const detail = `At size ${size} the screen holds ${most} lines, not ${count}. Lower "lines" or "size".`;
    throw badOption(detail);
  }
  const rows = count * (leastRows + 1) < ROWS ? leastRows + 1 : leastRows;
  const top = Math.ceil((ROWS - count * rows) / 2);
  const slots = Array.from({ length: count }, (_, slot) => bandOf(top + slot * rows, rows));
  return { slots, countdown: top > 0 ? bandOf(top - 1, 1) : slots[count - 1] };
}

interface Span {
  readonly top: number;
  bottom: number;
}

/** For each column of tiles that has ink, the first and last line of it in the line's box. */
function spansOf({ left, top, width, height, outline }: Ink): Span[] {
  const spans: Span[] = [];
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      if (!outline[y * width + x]) continue;
      const col = Math.floor((left + x) / TILE_WIDTH);
      spans[col] ??= { top: top + y, bottom: top + y };
      spans[col].bottom = top + y;
    }
  }
  return Object.values(spans);
}

/**
 * How far below the top of its slot a line's box goes. Where the slot leaves a choice, it is the place at which the
 * text touches fewest tiles: with the small letters inside one tile row, a line takes about a quarter fewer packets.
 */
export function dropOf(rows: readonly Row[], slot: Band, lineHeight: number): number {
  const height = slot.rows * TILE_HEIGHT;
  const least = Math.max(...rows.map(({ ink }) => -ink.top));
  const most = Math.min(...rows.map(({ ink }) => height - ink.top - ink.height));
  if (least > most) return (height - lineHeight) >> 1;
  const spans = rows.slice(0, SAMPLE_ROWS).flatMap(({ ink }) => spansOf(ink));
  const tileRow = (y: number): number => Math.floor(y / TILE_HEIGHT);
  const middle = (least + most) / 2;
  const choices = Array.from({ length: most - least + 1 }, (_, step) => {
    const drop = least + step;
    return {
      drop,
      tiles: spans.reduce((sum, { top, bottom }) => sum + tileRow(drop + bottom) - tileRow(drop + top), 0),
    };
  });
  return choices.sort((a, b) => a.tiles - b.tiles || Math.abs(a.drop - middle) - Math.abs(b.drop - middle))[0].drop;
}

/** The song's own drop, unless this row's marks above or below the letters would then leave the slot. */
export function fittedDrop({ top, height }: Ink, slot: Band, drop: number): number {
  const room = slot.rows * TILE_HEIGHT - height;
  return room < 0 ? drop : Math.max(-top, Math.min(drop, room - top));
}

export function warnOfClipping(rows: readonly Row[], slot: Band, warnings: Warnings): void {
  for (const { ink, line } of rows) {
    if (ink.height <= slot.rows * TILE_HEIGHT) continue;
    const detail = `Marks above or below line ${line.lineNumber} do not fit between the lines. Lower "lines" or "size".`;
    warnings.add({ code: 'text-clipped', first: `line ${line.lineNumber}`, detail });
  }
}
