import type { StreamEvent } from './events.ts';

const PERIOD_MS = 5000;
/** Digital silence, which JSON could not tell from no sound at all. */
const FLOOR_DBFS = -120;

export class LevelMeter {
  /** By `performance.now()`. */
  dueMs = performance.now() + PERIOD_MS;
  #sum = 0;
  #count = 0;

  add({ sum, count }: { readonly sum: number; readonly count: number }): void {
    this.#sum += sum;
    this.#count += count;
  }

  /** The reading, if one is due. Those that were missed are not made up. */
  *read(): Generator<StreamEvent> {
    const lateMs = performance.now() - this.dueMs;
    if (lateMs < 0) return;
    const dbfs = Math.max(FLOOR_DBFS, Math.round(100 * Math.log10(this.#sum / this.#count)) / 10);
    const event = { event: 'level', dbfs: this.#count > 0 ? dbfs : null } as const;
    this.dueMs += PERIOD_MS * (1 + Math.floor(lateMs / PERIOD_MS));
    this.#sum = this.#count = 0;
    yield event;
  }
}
