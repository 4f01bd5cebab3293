/** Writes bits, most significant first, into memory that is known to be large enough. */
export class BitWriter {
  readonly bytes: Uint8Array;
  /** Whole bytes so far. */
  length = 0;
  #held = 0;
  #heldBits = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  /** The low bits of a value, 32 at the most. */
  write(value: number, bits: number): void {
    if (bits > 24) {
      this.write(value >> 24, bits - 24);
      this.write(value, 24);
      return;
    }
    this.#held = (this.#held << bits) | (value & ((1 << bits) - 1));
    for (this.#heldBits += bits; this.#heldBits >= 8; this.#heldBits -= 8) {
      this.bytes[this.length++] = this.#held >> (this.#heldBits - 8);
    }
  }

  /** The high part in unary, and then the low `bits`. */
  writeRice(value: number, bits: number): void {
    let zeros = value >>> bits;
    for (; zeros > 16; zeros -= 16) this.write(0, 16);
    this.write(1, zeros + 1);
    this.write(value, bits);
  }

  padToByte(): void {
    this.write(0, -this.#heldBits & 7);
  }
}
