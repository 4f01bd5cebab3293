import { assertWithin, type Limits } from '../../core/limits.ts';
import { PACKETS_PER_SECOND, type Packet } from '../packet.ts';
import { Tape } from '../tape.ts';

/** A tape that knows which of its positions are spoken for, so that lesser work can take what is left. */
export class Timeline {
  readonly tape = new Tape();
  readonly #limits: Limits;
  #booked = new Uint8Array(2 ** 16);

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** Keeps a position for a packet that is not known yet. */
  book(position: number): void {
    assertWithin(this.#limits, 'maxSeconds', position / PACKETS_PER_SECOND, 'The track');
    if (position >= this.#booked.length) {
      const grown = new Uint8Array(2 * position);
      grown.set(this.#booked);
      this.#booked = grown;
    }
    this.#booked[position] = 1;
  }

  write(position: number, packet: Packet): void {
    this.book(position);
    this.tape.write(position, packet);
  }

  /** Writes packets back to back, and returns the position after them. */
  writeAll(position: number, packets: readonly Packet[]): number {
    for (const [index, packet] of packets.entries()) this.write(position + index, packet);
    return position + packets.length;
  }

  /** For each of some earliest positions in turn, the next that is free. Undefined unless all come before `deadline`. */
  findSpare(earliest: readonly number[], deadline: number): number[] | undefined {
    const found: number[] = [];
    let position = 0;
    for (const from of earliest) {
      position = Math.max(position, from);
      while (position < deadline && this.#booked[position]) position++;
      if (position >= deadline) return undefined;
      found.push(position++);
    }
    return found;
  }
}
