import { type Cell, TILE_HEIGHT, TILE_PIXELS, TILE_WIDTH, type Tile } from './geometry.ts';
import { basisOf, type IndexSet, lowestOf, packetsFor, setOf, translate } from './index-set.ts';
import { type Packet, tilePacket } from './packet.ts';

/** The values that XOR would have to add to what is shown. */
function changesOf(shown: Tile, wanted: Tile): IndexSet {
  let changes = 0;
  for (let at = 0; at < TILE_PIXELS; at++) changes |= 1 << (shown[at] ^ wanted[at]);
  return changes;
}

const NO_CHANGE: IndexSet = 1;

/** Reused, because making a typed array of this size takes longer than coding it. */
const differences = new Uint8Array(TILE_PIXELS);

/** The twelve lines of a tile packet, with a bit set for each pixel whose value is in `lit`. */
export function linesOf(values: Tile, lit: IndexSet): number[] {
  const lines: number[] = [];
  for (let y = 0, at = 0; y < TILE_HEIGHT; y++) {
    let line = 0;
    for (let x = 0; x < TILE_WIDTH; x++) line = (line << 1) | ((lit >> values[at++]) & 1);
    lines.push(line);
  }
  return lines;
}

/** One packet for each direction of the values' flat, lighting the pixels that have a share of that direction. */
function spell(cell: Cell, values: Tile, used: IndexSet, xor: boolean): Packet[] {
  const origin = lowestOf(used);
  const basis = basisOf(used);
  if (basis.length === 0) return [tilePacket(cell, [origin, origin], [], xor)];
  return basis.map((direction, turn) => {
    let lit = 1 << (origin ^ direction);
    for (const other of basis) if (other !== direction) lit |= translate(lit, other);
    const paper = turn === 0 ? origin : 0;
    return tilePacket(cell, [paper, paper ^ direction], linesOf(values, lit), xor || turn > 0);
  });
}

/** How many packets `codeTile` gives: 0 to 4. */
export function tileCost(shown: Tile, wanted: Tile): number {
  const changes = changesOf(shown, wanted);
  return changes === NO_CHANGE ? 0 : Math.min(packetsFor(changes), packetsFor(setOf(wanted)));
}

/** The fewest packets that take a tile from what it shows to what is wanted. Without `shown`, they draw it afresh. */
export function codeTile(cell: Cell, shown: Tile | undefined, wanted: Tile): Packet[] {
  const used = setOf(wanted);
  if (shown) {
    const changes = changesOf(shown, wanted);
    if (changes === NO_CHANGE) return [];
    // On a tie, drawing afresh is better: it mends what a scratched disc lost earlier.
    if (packetsFor(changes) < packetsFor(used)) {
      for (let at = 0; at < TILE_PIXELS; at++) differences[at] = wanted[at] ^ shown[at];
      return spell(cell, differences, changes, true);
    }
  }
  return spell(cell, wanted, used, false);
}
