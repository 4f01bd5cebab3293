import { TAG_HEAD_BYTES, tagBytesAt } from '../../audio/files/tags.ts';
import { asBuffer } from '../../core/bytes.ts';
import { Problem } from '../../core/problem.ts';

/** Decoded sound, an array for each channel. One without samples only says what the format is. */
export interface AudioBlock {
  readonly rate: number;
  /** They last until the next block is asked for. */
  readonly planes: readonly Float32Array[];
}

export const formatOf = ({ rate, channels }: { readonly rate: number; readonly channels: number }): AudioBlock => ({
  rate,
  planes: new Array(channels).fill(new Float32Array(0)),
});

export const notLive = (cause: string): Problem =>
  new Problem(415, 'unsupported-audio', `${cause} Live sound is WAV, AU, AIFF, MP3 or Ogg; or raw PCM with "inRate".`);

/** The unread part of a stream that comes in pieces. */
export class StreamBytes {
  held: Buffer = Buffer.alloc(0);
  readonly #chunks: AsyncIterator<Uint8Array>;

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  /** Waits for another piece. False once the stream has ended. */
  async more(): Promise<boolean> {
    const { value, done } = await this.#chunks.next();
    if (!done) this.held = this.held.length > 0 ? Buffer.concat([this.held, value]) : asBuffer(value);
    return !done;
  }

  /** Waits until so many bytes are held. False if the stream ends first. */
  async has(length: number): Promise<boolean> {
    while (this.held.length < length) if (!(await this.more())) return false;
    return true;
  }

  take(length = this.held.length): Buffer {
    const taken = this.held.subarray(0, length);
    this.held = this.held.subarray(length);
    return taken;
  }

  /** Passes over the tags that stand here, without holding them. False if there is none. */
  async skipTags(): Promise<boolean> {
    for (let skipped = false; ; skipped = true) {
      let left = (await this.has(TAG_HEAD_BYTES)) ? tagBytesAt(this.held, 0) : 0;
      if (left === 0) return skipped;
      while (left > 0 && (await this.has(1))) left -= this.take(left).length;
    }
  }
}
