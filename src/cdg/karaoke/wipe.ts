// A wipe XORs the letters from one colour to the other. It needs a packet for each tile, and is smoother with more.
import { type Cell, TILE_WIDTH } from '../geometry.ts';
import { tilePacket } from '../packet.ts';
import type { WipeColumn } from './rows.ts';
import type { Sign } from './sign.ts';
import { bitOf } from './stencil.ts';
import type { Timeline } from './timeline.ts';

/** No player shows more than 75 frames a second. */
const FINEST_INTERVAL = 4;

/** The coarsest move of a wipe: what one syllable has in one column of tiles. */
export interface Step {
  readonly columns: WipeColumn[];
  /** The tiles that it changes. The first has ink in its first column, so that the first packet always shows. */
  readonly cells: readonly Cell[];
}

/** The positions of a move's packets, one for each cell, and the first of the step's columns that it turns. */
interface Move {
  readonly first: number;
  readonly positions: readonly number[];
}

const tileColumn = ({ x }: WipeColumn): number => Math.floor(x / TILE_WIDTH);
const maskOf = (columns: readonly WipeColumn[]): number => columns.reduce((mask, { x }) => mask | bitOf(x), 0);

export function stepsOf({ wipe, band, fill }: Sign): Step[] {
  const groups: WipeColumn[][] = [];
  for (const column of wipe) {
    const group = groups.at(-1);
    if (group && !column.isCue && tileColumn(group[0]) === tileColumn(column)) group.push(column);
    else groups.push([column]);
  }
  return groups.map((columns) => {
    const mask = maskOf(columns);
    const cells = band.columns[tileColumn(columns[0])].filter((cell) => fill.touches(cell, mask));
    const leads = (cell: Cell): number => Number(fill.touches(cell, bitOf(columns[0].x)));
    return { columns, cells: cells.sort((a, b) => leads(b) - leads(a)) };
  });
}

/** Splits a step wherever spare packets lie at the moment that one of its later columns is due. */
function movesOf({ columns, cells }: Step, position: number, deadline: number, timeline: Timeline): Move[] {
  const moves: Move[] = [{ first: 0, positions: cells.map((_, index) => position + index) }];
  let movedAt = position;
  for (const [first, { due }] of columns.entries()) {
    if (due < movedAt + FINEST_INTERVAL) continue;
    const earliest = cells.map(() => due);
    const positions = timeline.findSpare(earliest, Math.min(deadline, due + cells.length + FINEST_INTERVAL));
    if (!positions) continue;
    for (const spare of positions) timeline.book(spare);
    moves.push({ first, positions });
    movedAt = positions[0] ?? due;
  }
  return moves;
}

/** Writes a sign's wipe: each step at the position that was booked for it, made finer with spare packets. */
export function writeWipe(sign: Sign, steps: readonly Step[], stepsAt: readonly number[], timeline: Timeline): void {
  const change = [0, sign.colors[0] ^ sign.colors[1]];
  for (const [index, step] of steps.entries()) {
    const moves = movesOf(step, stepsAt[index], Math.min(sign.end, stepsAt[index + 1] ?? Infinity), timeline);
    for (const [turn, { first, positions }] of moves.entries()) {
      const mask = maskOf(step.columns.slice(first, moves[turn + 1]?.first));
      for (const [place, cell] of step.cells.entries()) {
        if (!sign.fill.touches(cell, mask)) continue;
        timeline.write(positions[place], tilePacket(cell, change, sign.fill.linesAt(cell, mask), true));
      }
    }
  }
}
