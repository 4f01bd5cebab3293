/** Work that lies this far back counts half, so that a listener stays light and nobody starves. */
const HALF_LIFE_MS = 10_000;

/** A request that has lately worked for longer than each of these gives way to those that have not. */
const CLASS_MS = [250, 1000, 4000];

/** The time for which one request has had work running. Tasks side by side count once. */
export class Usage {
  #running = 0;
  #totalMs = 0;
  #recentMs = 0;
  #readAtMs = performance.now();

  get totalMs(): number {
    this.#update();
    return this.#totalMs;
  }

  /** From 0, for a request that has cost little. */
  get class(): number {
    this.#update();
    return CLASS_MS.filter((ms) => this.#recentMs > ms).length;
  }

  /** 1 when a task starts, and -1 when it ends. */
  count(change: number): void {
    this.#update();
    this.#running += change;
  }

  #update(): void {
    const elapsedMs = performance.now() - this.#readAtMs;
    const workedMs = this.#running > 0 ? elapsedMs : 0;
    this.#readAtMs += elapsedMs;
    this.#totalMs += workedMs;
    this.#recentMs = this.#recentMs * 0.5 ** (elapsedMs / HALF_LIFE_MS) + workedMs;
  }
}
