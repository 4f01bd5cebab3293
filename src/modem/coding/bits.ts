// Bits go most significant first, everywhere.

/** A value for each bit: positive for 1, negative for 0, and the larger the surer. */
export type Soft = Int8Array;

export const SURE = 127;

/** The soft value of a clean bit at its nominal strength, which leaves room above for stronger ones. */
export const NOMINAL = 24;

export const toSoft = (strength: number): number =>
  Math.max(-SURE, Math.min(SURE, Math.floor(strength * NOMINAL + 0.5) | 0));

export function parity(value: number): number {
  let folded = value ^ (value >>> 16);
  folded ^= folded >>> 8;
  folded ^= folded >>> 4;
  return (0x6996 >>> (folded & 15)) & 1;
}

/** Bits past the end are 0. */
export const bitAt = (bytes: Uint8Array, index: number): number =>
  index >> 3 < bytes.length ? (bytes[index >> 3] >> (7 - (index & 7))) & 1 : 0;

/** Cuts bytes into groups of up to 16 bits. A short last group is filled with zeros on the right. */
export function splitBits(bytes: Uint8Array, width: number): Uint16Array {
  const groups = new Uint16Array(Math.ceil((8 * bytes.length) / width));
  let held = 0;
  let heldBits = 0;
  for (let group = 0, at = 0; group < groups.length; group++) {
    for (; heldBits < width; heldBits += 8) held = (held << 8) | (at < bytes.length ? bytes[at++] : 0);
    heldBits -= width;
    groups[group] = (held >> heldBits) & ((1 << width) - 1);
  }
  return groups;
}

export class BitWriter {
  /** Bits that are never written stay 0. */
  readonly bytes: Uint8Array;
  #at = 0;
  #held = 0;
  #heldBits = 0;

  constructor(length: number) {
    this.bytes = new Uint8Array(length);
  }

  /** Takes up to 24 bits. */
  write(value: number, width: number): void {
    this.#held = (this.#held << width) | value;
    for (this.#heldBits += width; this.#heldBits >= 8; this.#heldBits -= 8) {
      this.bytes[this.#at++] = this.#held >> (this.#heldBits - 8);
    }
    if (this.#heldBits > 0) this.bytes[this.#at] = this.#held << (8 - this.#heldBits);
  }
}

/** The number that `width` soft values most likely stand for. */
export function hardValue(soft: Soft, from: number, width: number): number {
  let value = 0;
  for (let at = from; at < from + width; at++) value = (value << 1) | (-soft[at] >>> 31);
  return value;
}

/** The bits of four soft values in a little-endian word. A multiplication gathers their signs. */
const nibbleOf = (word: number): number =>
  Math.imul((((word & 0x7f7f7f7f) + 0x7f7f7f7f) & ~word & 0x80808080) >>> 7, 0x80402010) >>> 28;

export function harden(soft: Soft): Uint8Array {
  const words = new DataView(soft.buffer, soft.byteOffset, soft.length);
  const bytes = new Uint8Array(soft.length >> 3);
  for (let at = 0; at < bytes.length; at++) {
    bytes[at] = (nibbleOf(words.getInt32(8 * at, true)) << 4) | nibbleOf(words.getInt32(8 * at + 4, true));
  }
  return bytes;
}

/** Writes the bits of `value` as sure soft values. */
export function setSoft(soft: Soft, from: number, value: number, width: number): void {
  for (let bit = 0; bit < width; bit++) soft[from + bit] = (2 * ((value >> (width - 1 - bit)) & 1) - 1) * SURE;
}

const SURE_NIBBLES = Int32Array.from({ length: 16 }, (_, nibble) => {
  const soft = new Int8Array(4);
  setSoft(soft, 0, nibble, 4);
  return new Int32Array(soft.buffer)[0];
});

/** The same for whole bytes. `soft` must start on a multiple of four in its buffer. */
export function setSoftBytes(soft: Soft, bytes: Uint8Array): void {
  const words = new Int32Array(soft.buffer, soft.byteOffset, 2 * bytes.length);
  for (let at = 0; at < bytes.length; at++) {
    words[2 * at] = SURE_NIBBLES[bytes[at] >> 4];
    words[2 * at + 1] = SURE_NIBBLES[bytes[at] & 15];
  }
}
