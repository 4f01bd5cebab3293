import { type Color, shownAs } from '../color.ts';
import { boxOf, type Cell, type Tile } from '../geometry.ts';
import { membersOf, setOf } from '../index-set.ts';
import { repeatableRandom } from './random.ts';

export const REVEALS = ['down', 'up', 'left', 'right', 'center', 'dissolve', 'progressive'] as const;

export type Reveal = (typeof REVEALS)[number];

/** The numbers of a rectangle's cells, in the order that they are drawn. */
export function revealOrder(cells: readonly Cell[], reveal: Reveal): number[] {
  if (cells.length === 0) return [];
  const [first, last] = [boxOf(cells[0]), boxOf(cells[cells.length - 1])];
  const rankOf: Record<Reveal, (cell: Cell) => number> = {
    down: ({ row }) => row,
    up: ({ row }) => -row,
    left: ({ col }) => -col,
    right: ({ col }) => col,
    center: (cell) => Math.hypot(boxOf(cell).x - (first.x + last.x) / 2, boxOf(cell).y - (first.y + last.y) / 2),
    dissolve: repeatableRandom(),
    progressive: ({ row }) => row,
  };
  const ranks = cells.map(rankOf[reveal]);
  return [...cells.keys()].sort((a, b) => ranks[a] - ranks[b]);
}

/** Whether an odd number of four bits is set. The constant holds the answer for each value. */
const isOdd = (bits: number): boolean => ((0x6996 >> bits) & 1) === 1;

function distance(a: Color, b: Color): number {
  const [one, other] = [shownAs(a), shownAs(b)];
  return (one.r - other.r) ** 2 + (one.g - other.g) ** 2 + (one.b - other.b) ** 2;
}

/**
 * The best likeness of a tile in two colours that is on the way to it. Splitting the indices by the parity of some of
 * their bits settles one dimension of their flat, so the sketch and the rest together take no extra packet.
 */
export function sketchOf(tile: Tile, palette: readonly Color[]): Tile {
  const used = membersOf(setOf(tile));
  if (used.length <= 2) return tile;
  const counts = new Uint8Array(palette.length);
  for (const index of tile) counts[index]++;
  const standInFor = (side: readonly number[]): { index: number; error: number } => {
    const errors = side.map((pick) =>
      side.reduce((sum, at) => sum + counts[at] * distance(palette[at], palette[pick]), 0),
    );
    const error = Math.min(...errors);
    return { index: side[errors.indexOf(error)], error };
  };
  let best = { error: Infinity, bits: 0, even: 0, odd: 0 };
  for (let bits = 1; bits < palette.length; bits++) {
    const even = standInFor(used.filter((index) => !isOdd(index & bits)));
    const odd = standInFor(used.filter((index) => isOdd(index & bits)));
    const error = even.error + odd.error;
    if (error < best.error) best = { error, bits, even: even.index, odd: odd.index };
  }
  return tile.map((index) => (isOdd(index & best.bits) ? best.odd : best.even));
}
