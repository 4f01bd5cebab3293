import type { Output } from '../pipeline/operation.ts';

/** Quick work shows nothing. */
const QUIET_MS = 500;
const REDRAW_MS = 200;
const CLEAR_LINE = '\r\x1b[K';

/** One line on a terminal's standard error, which is wiped when the work ends. */
export class Progress {
  readonly #begunMs = performance.now();
  readonly #timer = process.stderr.isTTY ? setInterval(() => this.#draw(), REDRAW_MS).unref() : undefined;
  #written: number | undefined;
  #shown = false;

  async *track({ body, totalBytes }: Output): AsyncGenerator<Uint8Array> {
    let bytes = 0;
    for await (const chunk of body) {
      yield chunk;
      bytes += chunk.length;
      this.#written = bytes / totalBytes;
    }
  }

  end(): void {
    clearInterval(this.#timer);
    if (this.#shown) process.stderr.write(CLEAR_LINE);
    this.#shown = false;
  }

  #draw(): void {
    const elapsedMs = performance.now() - this.#begunMs;
    if (elapsedMs < QUIET_MS) return;
    const state = this.#written === undefined ? 'Working' : `Writing ${Math.floor(this.#written * 100)}%`;
    process.stderr.write(`${CLEAR_LINE}${state}, ${(elapsedMs / 1000).toFixed(1)} s`);
    this.#shown = true;
  }
}
