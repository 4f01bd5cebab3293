// Steps over Huffman-coded blocks (ITU-T T.81, annexes F and G) to find where they end. It decodes no picture.
import { Damage } from '../pixels.ts';

/** For each 16 bits that may come next: the length of their code times 256, plus its symbol. Zero is no code. */
export type HuffmanTable = Uint16Array;

export const LAST_COEFFICIENT = 63;

export const lostRows = (): Damage => new Damage('some of its rows are lost');

/** Puts the tables of a segment into `tables`, under the byte that holds their class and number. */
export function readHuffmanTables(segment: Buffer, tables: Map<number, HuffmanTable>): void {
  for (let at = 4; at + 17 <= segment.length; ) {
    const table = new Uint16Array(2 ** 16);
    tables.set(segment[at], table);
    const counts = segment.subarray(at + 1, at + 17);
    at += 17;
    for (let length = 1, code = 0; length <= 16; length++) {
      const span = 2 ** (16 - length);
      for (let left = counts[length - 1]; left > 0; left--, code += span)
        table.fill(length * 256 + segment[at++], code, code + span);
    }
  }
}

/** The coded data between two marks. */
export class BlockReader {
  readonly #data: Buffer;
  #at = 0;
  #bits = 0;
  #count = 0;
  /** Bytes among `#bits` that were made up after the data ended. */
  #madeUp = 0;
  /** Blocks still to come that have no more coefficients in this scan. */
  #emptyBlocks = 0;

  constructor(data: Buffer) {
    this.#data = data;
  }

  /** How much of the data has been used, in whole bytes. */
  get usedBytes(): number {
    let at = this.#at;
    for (let unread = (this.#count >> 3) - this.#madeUp; unread > 0; unread--)
      at -= this.#data[at - 1] === 0 && this.#data[at - 2] === 0xff ? 2 : 1;
    return at;
  }

  #peek16(): number {
    while (this.#count < 16) {
      let byte = 0;
      if (this.#at < this.#data.length) byte = this.#data[this.#at++];
      else this.#madeUp++;
      if (byte === 0xff) this.#at++;
      this.#bits = (this.#bits << 8) | byte;
      this.#count += 8;
    }
    return (this.#bits >>> (this.#count - 16)) & 0xffff;
  }

  #take(count: number): number {
    const value = this.#peek16() >>> (16 - count);
    this.#count -= count;
    if (this.#count < 8 * this.#madeUp) throw lostRows();
    return value;
  }

  #symbol(table: HuffmanTable): number {
    const entry = table[this.#peek16()];
    if (entry === 0) throw lostRows();
    this.#take(entry >> 8);
    return entry & 0xff;
  }

  dc(table: HuffmanTable): void {
    this.#take(this.#symbol(table) & 15);
  }

  dcRefinement(): void {
    this.#take(1);
  }

  /** `nonzero` has a bit for each coefficient of each block. Only a progressive picture has it, and runs of empty blocks. */
  ac(table: HuffmanTable, first: number, last: number, nonzero?: Uint8Array, block = 0): void {
    for (let index = first; this.#emptyBlocks === 0 && index <= last; index++) {
      const symbol = this.#symbol(table);
      const zeros = symbol >> 4;
      const size = symbol & 15;
      if (size === 0 && zeros < 15) {
        if (!nonzero) return;
        this.#emptyBlocks = (1 << zeros) + this.#take(zeros);
        break;
      }
      index += zeros;
      if (size === 0) continue;
      if (index > last) throw lostRows();
      this.#take(size);
      if (nonzero) nonzero[8 * block + (index >> 3)] |= 1 << (index & 7);
    }
    if (this.#emptyBlocks > 0) this.#emptyBlocks--;
  }

  acRefinement(table: HuffmanTable, first: number, last: number, nonzero: Uint8Array, block: number): void {
    for (let index = first; index <= last; index++) {
      const symbol = this.#emptyBlocks > 0 ? undefined : this.#symbol(table);
      const size = (symbol ?? 0) & 15;
      let zeros = (symbol ?? 0) >> 4;
      if (symbol !== undefined && size === 0 && zeros < 15) this.#emptyBlocks = (1 << zeros) + this.#take(zeros);
      if (this.#emptyBlocks > 0) zeros = LAST_COEFFICIENT + 1;
      if (size > 1) throw lostRows();
      this.#take(size);
      // Each coefficient that is already known gets one more bit, and is not counted among the zeros.
      for (; index <= last; index++) {
        if (nonzero[8 * block + (index >> 3)] & (1 << (index & 7))) this.#take(1);
        else if (zeros-- === 0) break;
      }
      if (size === 0) continue;
      if (index > last) throw lostRows();
      nonzero[8 * block + (index >> 3)] |= 1 << (index & 7);
    }
    if (this.#emptyBlocks > 0) this.#emptyBlocks--;
  }
}
