import { KEEP_ALIVE, PACKET_BYTES, PACKETS_PER_SECTOR, type Packet } from './packet.ts';

/** A stream in the making. Position is time: packet n plays at n / 300 seconds, and unwritten ones are silent. */
export class Tape {
  #bytes = new Uint8Array(4096 * PACKET_BYTES);
  #length = 0;

  /** The position after the last packet written. */
  get length(): number {
    return this.#length;
  }

  write(position: number, packet: Packet): void {
    const end = (position + 1) * PACKET_BYTES;
    if (end > this.#bytes.length) {
      const grown = new Uint8Array(Math.max(end, this.#bytes.length * 2));
      grown.set(this.#bytes);
      this.#bytes = grown;
    }
    this.#bytes.set(packet, position * PACKET_BYTES);
    this.#length = Math.max(this.#length, position + 1);
  }

  /** The stream: at least so many packets long, in whole sectors, and ending with a command that changes nothing. */
  finish(leastPackets = 0): Uint8Array {
    const sectors = Math.ceil(Math.max(leastPackets, this.#length + 1) / PACKETS_PER_SECTOR);
    this.write(sectors * PACKETS_PER_SECTOR - 1, KEEP_ALIVE);
    return this.#bytes.subarray(0, this.#length * PACKET_BYTES);
  }
}
