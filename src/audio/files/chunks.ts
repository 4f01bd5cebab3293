// The chunks that WAV and AIFF files are made of: an id, a size, a body and perhaps a pad byte.

export const FIRST_CHUNK_AT = 12;
export const CHUNK_HEAD_BYTES = 8;

/** Only samples come in larger chunks, and cover art now and then. */
const LARGEST_USUAL_BYTES = 2 ** 24;

/** Programs that write to a pipe cannot go back to the size, and leave one near the limit of 31 or 32 bits. */
export const isPlaceholder = (size: number): boolean =>
  (size >= 0x7fff0000 && size <= 0x80000000) || size >= 0xffff0000;

export class Chunks {
  readonly bytes: Buffer;
  readonly bigEndian: boolean;

  constructor(bytes: Buffer, bigEndian: boolean) {
    this.bytes = bytes;
    this.bigEndian = bigEndian;
  }

  idAt(at: number): string {
    return this.bytes.toString('latin1', at, at + 4);
  }

  numberAt(at: number): number {
    return this.bigEndian ? this.bytes.readUInt32BE(at) : this.bytes.readUInt32LE(at);
  }

  hasIdAt(at: number): boolean {
    return /^(\w[\w ]{3}|\(c\) )$/.test(this.idAt(at));
  }

  /** Whether a whole chunk lies here, which samples all but never resemble. */
  hasChunkAt(at: number): boolean {
    const body = at + CHUNK_HEAD_BYTES;
    return body <= this.bytes.length && this.hasIdAt(at) && body + this.numberAt(at + 4) <= this.bytes.length;
  }

  /** Whether a chunk begins here, whose body may be yet to come. */
  opensChunkAt(at: number): boolean {
    if (at + CHUNK_HEAD_BYTES > this.bytes.length || !this.hasIdAt(at)) return false;
    return this.idAt(at) === 'data' || this.numberAt(at + 4) < LARGEST_USUAL_BYTES || this.hasChunkAt(at);
  }

  /** An odd chunk should be followed by a pad byte, but some writers leave it out. */
  after(body: number, size: number): number {
    const end = body + size;
    const unpadded = this.hasIdAt(end) && (!this.hasIdAt(end + 1) || this.opensChunkAt(end));
    return size % 2 === 1 && !unpadded ? end + 1 : end;
  }
}
