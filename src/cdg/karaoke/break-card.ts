// What is on screen during a long solo: a text, and the time until the singing goes on.
import type { Typesetter } from '../../core/typesetter.ts';
import type { Warnings } from '../../core/warnings.ts';
import { type Box, cellsOf, cutTile, HEIGHT, TILE_HEIGHT, TILE_WIDTH, type Tile, WIDTH } from '../geometry.ts';
import { PACKETS_PER_SECOND, type Packet, packetsIn, tilePacket } from '../packet.ts';
import { tileCost } from '../tile-coder.ts';
import { CREDITS_INDEX, type Credits, drawCredits } from './credits.ts';
import { BACKGROUND_INDEX, CLEAR_COPIES, freshScreen, type Look, OUTLINE_INDEX, paletteOf } from './look.ts';
import type { Timeline } from './timeline.ts';

const TEXT_BOX: Box = { x: 0, y: 24, width: WIDTH, height: 96 };
const CLOCK_BOX: Box = { x: 96, y: 120, width: 96, height: 24 };
const EMPTY = new Uint8Array(WIDTH * HEIGHT).fill(BACKGROUND_INDEX);
/** A card that would be whole for less is left out. */
const LEAST_SHOWING = packetsIn(1);

export interface Break {
  /** When the last verse leaves, when the next appears, and when it is sung. */
  readonly clearAt: number;
  readonly showAt: number;
  readonly resumesAt: number;
}

const clockOf = (seconds: number): string => `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;

/** The pixels of a tile that have an index, as a packet spells them. */
const linesOf = (tile: Tile, index: number): number[] =>
  Array.from({ length: TILE_HEIGHT }, (_, y) =>
    tile
      .subarray(y * TILE_WIDTH, (y + 1) * TILE_WIDTH)
      .reduce((line, pixel) => (line << 1) | Number(pixel === index), 0),
  );

/** Letters first and then their outline, as lyrics are drawn, so that no block flashes up between two packets. */
const changes = (box: Box, from: Uint8Array, to: Uint8Array): Packet[] =>
  cellsOf(box).flatMap((cell) => {
    const tile = cutTile(to, cell);
    if (tileCost(cutTile(from, cell), tile) === 0) return [];
    const letters = tilePacket(cell, [BACKGROUND_INDEX, CREDITS_INDEX], linesOf(tile, CREDITS_INDEX));
    const outline = tilePacket(cell, [0, BACKGROUND_INDEX ^ OUTLINE_INDEX], linesOf(tile, OUTLINE_INDEX), true);
    return tile.includes(OUTLINE_INDEX) ? [letters, outline] : [letters];
  });

/** Returns when the screen is next to be cleared. */
export function writeBreak(
  { clearAt, showAt, resumesAt }: Break,
  look: Look,
  timeline: Timeline,
  { typesetter, warnings }: { readonly typesetter: Typesetter; readonly warnings: Warnings },
): number {
  if (!look.breakText) return clearAt;
  const draw = (credits: Credits, box: Box): Uint8Array =>
    drawCredits(credits, box, look, typesetter, warnings, 'breakText');
  const text = changes(TEXT_BOX, EMPTY, draw({ title: look.breakText }, TEXT_BOX));
  const card = [...freshScreen(look, paletteOf(look), CLEAR_COPIES), ...text];
  if (clearAt + card.length + LEAST_SHOWING > showAt) return clearAt;

  let position = timeline.writeAll(clearAt, card);
  let shown: Uint8Array = EMPTY;
  for (let seconds = Math.ceil((resumesAt - position) / PACKETS_PER_SECOND); ; seconds--) {
    const dueAt = Math.max(position, resumesAt - seconds * PACKETS_PER_SECOND);
    if (dueAt + PACKETS_PER_SECOND > showAt) return Math.max(position, showAt);
    const clock = draw({ artist: clockOf(seconds) }, CLOCK_BOX);
    position = timeline.writeAll(dueAt, changes(CLOCK_BOX, shown, clock));
    shown = clock;
  }
}
