// Watches what the process really takes, which is more than requests say: garbage, tasks' own objects, caches.

import { MEGABYTE, megabytes, tooMuchMemory } from '../core/limits.ts';
import { type Admission, memoryFull } from './admission.ts';
import type { Attempt } from './attempt.ts';

/** Growth that is worth a collection. That alone would not do: glibc keeps what is freed, so the floor would rise. */
const GARBAGE_BYTES = 48 * MEGABYTE;
const RELEASED_BYTES = 96 * MEGABYTE;
/** For the threads to get to it. */
const COLLECTION_MS = 100;
/** The share beyond the bound at which a task is stopped, and the least that this may be: code needs room too. */
const MARGIN = 0.25;
const LEAST_MARGIN_BYTES = 100 * MEGABYTE;
/**
 * Workers, their code and garbage come on top of what requests hold. With those, large requests may bring the process and
 * its children to so many times the bound, or of the least bound under which a busy service has room for both.
 */
const CEILING = { times: 1.3, leastBoundBytes: 400 * MEGABYTE };
const FRESH_MS = 5;
/** A task that has taken less is not the cause. */
const CULPRIT_BYTES = 32 * MEGABYTE;

/** Allocators and WebAssembly keep what they once took. Past this, workers are replaced to give it back. */
export const KEPT_BYTES = 96 * MEGABYTE;

export interface Watched {
  readonly admission: Admission;
  childBytes(): number;
  collect(): void;
  /** Ends the spare workers. */
  shed(): void;
}

export class MemoryGuard {
  readonly #watched: Watched;
  #restingBytes = 0;
  #last = { residentBytes: 0, heldBytes: 0 };
  /** The least that no request accounted for, since the last collection. */
  #floorBytes = 0;
  #releasedAtCollection = 0;
  #collecting = false;
  #unheld = { bytes: 0, atMs: -Infinity };
  /** How often in a row `wantsNewWorkers` has found no work since the time before. */
  #quietRounds = 0;

  constructor(watched: Watched) {
    this.#watched = watched;
    this.tare();
    watched.admission.hasRealRoom = (bytes) => this.#hasRoom(bytes);
  }

  /** What the process and its children have grown by. */
  get grownBytes(): number {
    return process.memoryUsage.rss() + this.#watched.childBytes() - this.#restingBytes;
  }

  /** Growth counts from here. */
  tare(): void {
    this.#restingBytes += this.grownBytes;
    this.#floorBytes = process.memoryUsage.rss();
  }

  /** Call it often while there is work, with the tasks that are running on threads. */
  check(tasks: readonly Attempt[]): void {
    const { used, releasedBytes } = this.#watched.admission;
    const now = { residentBytes: process.memoryUsage.rss(), heldBytes: used.bytes };
    // Threads share one address space, so growth that no request declared is laid to all that were running.
    const growth = now.residentBytes - this.#last.residentBytes - Math.max(0, now.heldBytes - this.#last.heldBytes);
    for (const attempt of tasks) if (attempt.runningMs > 0) attempt.grownBytes += growth / tasks.length;
    this.#last = now;
    this.#quietRounds = 0;

    const unheldBytes = now.residentBytes - now.heldBytes;
    this.#floorBytes = Math.min(this.#floorBytes, Math.max(this.#restingBytes / 2, unheldBytes));
    if (unheldBytes > this.#floorBytes + GARBAGE_BYTES || releasedBytes > this.#releasedAtCollection + RELEASED_BYTES)
      this.#collect();

    const [largest] = tasks.toSorted((a, b) => b.grownBytes - a.grownBytes);
    if (largest?.grownBytes > CULPRIT_BYTES) this.#stopIfOver(largest);
  }

  /**
   * Call it every few seconds. Once work has stopped it first collects, and then asks for new workers if that did not
   * give the memory back. While work goes on, it asks only past the bound.
   */
  wantsNewWorkers(isBusy: boolean): boolean {
    const { bounds, used } = this.#watched.admission;
    const { grownBytes } = this;
    const round = isBusy ? 0 : this.#quietRounds++;
    if (grownBytes - used.bytes < KEPT_BYTES) return false;
    if (round === 1) this.#collect();
    return round === 2 || (round === 0 && grownBytes > bounds.maxBytes + LEAST_MARGIN_BYTES);
  }

  #hasRoom(bytes: number): boolean {
    const { admission, shed } = this.#watched;
    // An upload asks at every step.
    if (performance.now() > this.#unheld.atMs + FRESH_MS)
      this.#unheld = { bytes: this.grownBytes - admission.used.bytes, atMs: performance.now() };
    const wantedBytes = this.#unheld.bytes + admission.used.bytes + bytes;
    const boundBytes = Math.max(admission.bounds.maxBytes, CEILING.leastBoundBytes);
    if (wantedBytes > boundBytes) {
      shed();
      this.#collect();
    }
    return wantedBytes <= CEILING.times * boundBytes;
  }

  #collect(): void {
    if (this.#collecting) return;
    const { admission, collect } = this.#watched;
    this.#collecting = true;
    this.#releasedAtCollection = admission.releasedBytes;
    collect();
    setTimeout(() => {
      this.#floorBytes = process.memoryUsage.rss() - admission.used.bytes;
      this.#collecting = false;
    }, COLLECTION_MS).unref();
  }

  #stopIfOver(attempt: Attempt): void {
    const {
      bounds: { maxBytes },
      used,
    } = this.#watched.admission;
    if (this.grownBytes <= maxBytes + Math.max(LEAST_MARGIN_BYTES, MARGIN * maxBytes)) return;
    const cause = `The work took ${megabytes(attempt.grownBytes)} of memory and wanted more`;
    const othersBytes = used.bytes - attempt.caller.heldBytes();
    attempt.stop(
      othersBytes > MARGIN * maxBytes
        ? memoryFull(`${cause}, which other requests hold.`)
        : tooMuchMemory(`${cause}, and the limit is ${megabytes(maxBytes)}.`),
    );
  }
}
