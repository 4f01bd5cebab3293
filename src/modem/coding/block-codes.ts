import { once } from '../memoize.ts';
import { BitWriter, bitAt, harden, hardValue, parity, type Soft, SURE, setSoft, splitBits } from './bits.ts';
import type { Code } from './code.ts';

/** Every codeword of a short code, by the word that it stands for. */
class Codebook {
  readonly codewords: Int32Array;
  readonly #width: number;
  readonly #words = new Map<number, number>();
  /** How well each value of a codeword's three bytes agrees with what was heard. */
  readonly #agreement = new Int16Array(3 * 256);

  constructor(codewords: Int32Array, width: number) {
    this.codewords = codewords;
    this.#width = width;
    for (const [word, codeword] of codewords.entries()) this.#words.set(codeword, word);
  }

  /** The likeliest of the first `count` words. */
  likeliest(soft: Soft, from: number, count = this.codewords.length): number {
    const clean = this.#words.get(hardValue(soft, from, this.#width));
    if (clean !== undefined && clean < count) return clean;
    const agreement = this.#agreement;
    for (let place = 0; place < this.#width; place++) {
      const [table, bit] = [256 * (place >> 3), 1 << (place & 7)];
      const heard = soft[from + this.#width - 1 - place];
      for (let lower = 0; lower < bit; lower++) agreement[table + bit + lower] = agreement[table + lower] + heard;
    }
    let best = 0;
    let bestScore = -Infinity;
    for (let word = 0; word < count; word++) {
      const codeword = this.codewords[word];
      const score =
        agreement[codeword & 255] + agreement[256 + ((codeword >> 8) & 255)] + agreement[512 + (codeword >> 16)];
      if (score > bestScore) [best, bestScore] = [word, score];
    }
    return best;
  }
}

/** The codewords of a linear code, each of whose bits is the parity of the word under a mask. */
const linear = (wordBits: number, masks: readonly number[]): Int32Array =>
  Int32Array.from({ length: 1 << wordBits }, (_, word) =>
    masks.reduce((bits, mask) => 2 * bits + parity(word & mask), 0),
  );

export function hamming(id: number, wordBits: 4 | 8, masks: readonly number[]): Code {
  const book = new Codebook(linear(wordBits, masks), masks.length);
  const codedLength = (length: number): number => Math.ceil((length * masks.length) / wordBits);
  return {
    id,
    codedLength,
    encode(data) {
      const coded = new BitWriter(codedLength(data.length));
      for (const word of splitBits(data, wordBits)) coded.write(book.codewords[word], masks.length);
      return coded.bytes;
    },
    decode(soft, length) {
      const data = new Int8Array(8 * length);
      for (let word = 0; word * wordBits < data.length; word++) {
        setSoft(data, word * wordBits, book.likeliest(soft, word * masks.length), wordBits);
      }
      return data;
    },
  };
}

const GOLAY_PARITY = [0x8ed, 0x1db, 0x3b5, 0x769, 0xed1, 0xda3, 0xb47, 0x68f, 0xd1d, 0xa3b, 0x477, 0xffe];

/** Three bytes make two words of 12 bits, and a byte that is left over makes a word of its own. */
export function golay(id: number): Code {
  const book = once(
    () =>
      new Codebook(
        linear(12, GOLAY_PARITY).map((checks, word) => (checks << 12) | word),
        24,
      ),
  );
  const codedLength = (length: number): number => 6 * Math.floor(length / 3) + 3 * (length % 3);
  return {
    id,
    codedLength,
    encode(data) {
      const whole = data.length - (data.length % 3);
      const coded = new BitWriter(codedLength(data.length));
      for (const word of [...splitBits(data.subarray(0, whole), 12), ...data.subarray(whole)]) {
        coded.write(book().codewords[word], 24);
      }
      return coded.bytes;
    },
    decode(soft, length) {
      const data = new Int8Array(8 * length);
      for (let at = 0, from = 0; at < data.length; from += 24) {
        const width = at < 8 * (length - (length % 3)) ? 12 : 8;
        setSoft(data, at, book().likeliest(soft, from, 1 << width), width);
        at += width;
      }
      return data;
    },
  };
}

/** A byte of parity bits goes before each group of bytes. `rows` are their masks over a group, in hexadecimal. */
export function secded(id: number, rows: readonly string[]): Code {
  const masks = rows.map((row) => Buffer.from(row, 'hex'));
  const groupBytes = masks[0].length;
  /** The parity bits that each bit of a group flips. */
  const columns = Array.from({ length: 8 * groupBytes }, (_, bit) =>
    masks.reduce((bits, mask) => 2 * bits + bitAt(mask, bit), 0),
  );
  const parityOf = (group: Uint8Array): number =>
    columns.reduce((bits, column, bit) => bits ^ (column * bitAt(group, bit)), 0);
  const codedLength = (length: number): number => length + Math.ceil(length / groupBytes);
  return {
    id,
    codedLength,
    encode(data) {
      const coded = new Uint8Array(codedLength(data.length));
      for (let at = 0; at < data.length; at += groupBytes) {
        const group = data.subarray(at, at + groupBytes);
        coded.set([parityOf(group), ...group], codedLength(at));
      }
      return coded;
    },
    decode(soft, length) {
      const data = new Int8Array(8 * length);
      for (let at = 0; at < length; at += groupBytes) {
        const from = 8 * codedLength(at);
        const group = soft.subarray(from + 8, from + 8 + 8 * Math.min(groupBytes, length - at));
        const wrong = columns.indexOf(parityOf(harden(group)) ^ hardValue(soft, from + 8 - masks.length, masks.length));
        data.set(group, 8 * at);
        if (wrong >= 0 && wrong < group.length) data[8 * at + wrong] = group[wrong] > 0 ? -SURE : SURE;
      }
      return data;
    },
  };
}

/** The whole of the data, so many times over. */
export const repetition = (id: number, copies: number): Code => ({
  id,
  codedLength: (length) => copies * length,
  encode: (data) => Uint8Array.from({ length: copies * data.length }, (_, at) => data[at % data.length]),
  decode: (soft, length) =>
    Int8Array.from({ length: 8 * length }, (_, bit) => {
      let sum = 0;
      for (let copy = 0; copy < copies; copy++) sum += soft[8 * length * copy + bit];
      return Math.round(sum / copies);
    }),
});
