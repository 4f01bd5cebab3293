// Where a stream's packets lie in a file. Each row is a piece of a packet, and most packets are one piece.
import { Problem } from '../../core/problem.ts';

/** `gap` counts the frames that are missing before the packet. It and `frames` are in the packet's last row. */
const COLUMN = { at: 0, bytes: 1, frames: 2, gap: 3 } as const;
const WIDTH = 4;

/** In place of `frames`, where the packet goes on in the next row. */
const GOES_ON = 0xffffffff;

/** A day of packets of the usual 20 ms, in a table of 64 MiB. */
export const MAX_ROWS = 2 ** 22;

export const tooManyPackets = (): Problem =>
  new Problem(413, 'too-long', 'The recording has more packets or joined parts than can be held. Split it.');

export class PacketTable {
  readonly #memory: ArrayBufferLike;
  #cells: Uint32Array;
  rows: number;

  /** The packets are views of `memory`. */
  constructor(memory: ArrayBufferLike, cells: Uint32Array = new Uint32Array(0)) {
    this.#memory = memory;
    this.#cells = cells;
    this.rows = cells.length / WIDTH;
  }

  add(pieces: readonly Uint8Array[], frames: number): void {
    for (const piece of pieces) {
      if (this.rows === MAX_ROWS) throw tooManyPackets();
      const row = WIDTH * this.rows++;
      if (row === this.#cells.length) {
        const full = this.#cells;
        this.#cells = new Uint32Array(2 * row || WIDTH);
        this.#cells.set(full);
      }
      this.#cells[row + COLUMN.at] = piece.byteOffset;
      this.#cells[row + COLUMN.bytes] = piece.length;
      this.#cells[row + COLUMN.frames] = GOES_ON;
    }
    this.#cells[WIDTH * (this.rows - 1) + COLUMN.frames] = frames;
  }

  widenGap(row: number, frames: number): void {
    this.#cells[WIDTH * row + COLUMN.gap] += frames;
  }

  endsPacket(row: number): boolean {
    return this.#cells[WIDTH * row + COLUMN.frames] !== GOES_ON;
  }

  framesAt(row: number): number {
    return this.endsPacket(row) ? this.#cells[WIDTH * row + COLUMN.frames] : 0;
  }

  gapAt(row: number): number {
    return this.#cells[WIDTH * row + COLUMN.gap];
  }

  /** The first row of the packet that ends in this one. */
  startOf(row: number): number {
    let first = row;
    while (first > 0 && !this.endsPacket(first - 1)) first--;
    return first;
  }

  packetEndingAt(row: number): Uint8Array {
    const pieces: Uint8Array[] = [];
    for (let cell = WIDTH * this.startOf(row); cell <= WIDTH * row; cell += WIDTH) {
      pieces.push(new Uint8Array(this.#memory, this.#cells[cell + COLUMN.at], this.#cells[cell + COLUMN.bytes]));
    }
    return wholePacket(pieces);
  }

  /** A copy of some rows, from which another thread can make its own table. */
  slice(from: number, to: number): Uint32Array {
    return this.#cells.slice(WIDTH * from, WIDTH * to);
  }
}

export const wholePacket = (pieces: readonly Uint8Array[]): Uint8Array =>
  pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
