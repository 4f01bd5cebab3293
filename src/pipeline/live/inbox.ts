import { Writable } from 'node:stream';

export const INBOX_BYTES = 2 ** 18;

/**
 * Each step has a cost of its own, so small pieces are gathered: up to so many bytes, or the next tick of a clock that
 * all streams share. Their thread then wakes once for all of them.
 */
const BATCH = { bytes: 2 ** 16, ms: 250 };

/** Sound that waits to be decoded. When it is full, the sender is slowed. `end()` ends the stream. */
export class Inbox extends Writable {
  readonly #store = Buffer.allocUnsafeSlow(INBOX_BYTES);
  #length = 0;
  #dueMs = 0;
  #overflow: { readonly bytes: Uint8Array; readonly done: () => void } | undefined;
  #ended = false;
  #wake: (() => void) | undefined;

  override _write(bytes: Uint8Array, _encoding: string, done: () => void): void {
    const wasEmpty = this.#length === 0;
    const taken = bytes.subarray(0, INBOX_BYTES - this.#length);
    this.#store.set(taken, this.#length);
    this.#length += taken.length;
    if (wasEmpty) this.#dueMs = Math.ceil(performance.now() / BATCH.ms) * BATCH.ms;
    if (wasEmpty || this.#length >= BATCH.bytes) this.#wake?.();
    if (taken.length < bytes.length) this.#overflow = { bytes: bytes.subarray(taken.length), done };
    else done();
  }

  override _final(done: () => void): void {
    this.#ended = true;
    this.#wake?.();
    done();
  }

  /** The next batch, or nothing if none is ready by `untilMs` of `performance.now()`. */
  async take(untilMs: number): Promise<Uint8Array | 'end' | undefined> {
    while (!this.#ended && this.#length < BATCH.bytes) {
      const waitMs = (this.#length > 0 ? this.#dueMs : untilMs) - performance.now();
      if (waitMs <= 0) break;
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        timer = setTimeout(resolve, Math.ceil(waitMs));
      });
      clearTimeout(timer);
    }
    if (this.#length === 0) return this.#ended ? 'end' : undefined;
    const batch = new Uint8Array(this.#store.subarray(0, this.#length));
    const overflow = this.#overflow;
    this.#length = 0;
    this.#overflow = undefined;
    if (overflow) this._write(overflow.bytes, 'buffer', overflow.done);
    return batch;
  }
}
