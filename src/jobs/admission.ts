import { MEGABYTE, megabytes, tooMuchMemory } from '../core/limits.ts';
import { Problem } from '../core/problem.ts';

export interface Bounds {
  readonly maxStreams: number;
  /** Requests being worked on or waiting for it. */
  readonly maxJobs: number;
  readonly maxBytes: number;
}

/** So much of the memory is kept for requests that hold at most half of it, so that large ones never take it all. */
const reserveOf = (maxBytes: number): number => Math.min(maxBytes / 8, 128 * MEGABYTE);

const full = (code: string, cause: string, setting: string): Problem =>
  new Problem(429, code, `${cause} Try again shortly, or raise ${setting}.`);

export const memoryFull = (cause: string): Problem => full('memory-full', cause, 'SLOWCAST_MAX_MEMORY_MB');

/** What all requests hold together. Past a bound it refuses at once, and nobody waits. */
export class Admission {
  readonly bounds: Bounds;
  readonly used = { streams: 0, jobs: 0, bytes: 0 };
  /** All that was ever given back, and so became garbage. */
  releasedBytes = 0;
  /** Whether the process can really grow by so much. Whoever measures it says. */
  hasRealRoom: (bytes: number) => boolean = () => true;
  #whenEmpty: (() => void) | undefined;
  #drained: Promise<void> | undefined;

  constructor(bounds: Bounds) {
    this.bounds = bounds;
  }

  get draining(): boolean {
    return this.#drained !== undefined;
  }

  assertOpen(): void {
    if (this.draining) throw new Problem(503, 'shutting-down', 'The service is shutting down. Send the request again.');
  }

  assertRoomForJob(): void {
    if (this.used.jobs >= this.bounds.maxJobs)
      throw full('queue-full', 'Every worker is busy and the queue is full.', 'SLOWCAST_MAX_QUEUE');
  }

  /** A request takes its stream on arrival, so that no finished work is ever thrown away for want of one. */
  admit(): Ticket {
    this.assertOpen();
    const { maxStreams } = this.bounds;
    if (this.used.streams >= maxStreams)
      throw full('too-many-streams', `All ${maxStreams} streams are open.`, 'SLOWCAST_MAX_STREAMS');
    this.assertRoomForJob();
    this.used.streams++;
    return new Ticket(this, () => {
      if (--this.used.streams === 0) this.#whenEmpty?.();
    });
  }

  /** Refuses new requests, and settles when the admitted ones have ended. */
  drain(): Promise<void> {
    this.#drained ??= new Promise((resolve) => {
      this.#whenEmpty = resolve;
      if (this.used.streams === 0) resolve();
    });
    return this.#drained;
  }
}

/** One request's share. */
export class Ticket {
  readonly #admission: Admission;
  readonly #leave: () => void;
  readonly #releases = new Set<() => void>();
  #bytes = 0;
  #ended = false;

  constructor(admission: Admission, leave: () => void) {
    this.#admission = admission;
    this.#leave = leave;
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** Counts `work` against the queue's bound. */
  async job<Result>(work: () => Promise<Result>): Promise<Result> {
    const { used } = this.#admission;
    this.#admission.assertRoomForJob();
    used.jobs++;
    try {
      return await work();
    } finally {
      used.jobs--;
    }
  }

  /** Refuses memory that could not be held just now. */
  assertRoom(bytes: number, what: string): void {
    const { used, bounds } = this.#admission;
    const reserve = reserveOf(bounds.maxBytes);
    const own = this.#bytes + bytes;
    const isLarge = own > reserve / 2;
    const most = bounds.maxBytes - (isLarge ? reserve : 0);
    if (own > most) {
      const limit = `one may have ${megabytes(most)} of the limit of ${megabytes(bounds.maxBytes)}`;
      throw tooMuchMemory(`${what} brings this request to ${megabytes(own)} of memory, and ${limit}.`);
    }
    if (used.bytes + bytes > most || (isLarge && !this.#admission.hasRealRoom(bytes)))
      throw memoryFull(`${what} needs ${megabytes(bytes)} of memory, which other work has taken.`);
  }

  hold(roughBytes: number, what: string): () => void {
    // Fractions would not add up to zero again.
    const bytes = Math.ceil(roughBytes);
    // Work that was under way may still ask, and nothing would give it back.
    if (this.#ended) return () => {};
    this.assertRoom(bytes, what);
    const { used } = this.#admission;
    const release = (): void => {
      if (!this.#releases.delete(release)) return;
      used.bytes -= bytes;
      this.#admission.releasedBytes += bytes;
      this.#bytes -= bytes;
    };
    used.bytes += bytes;
    this.#bytes += bytes;
    this.#releases.add(release);
    return release;
  }

  /** Gives everything back. */
  end(): void {
    if (this.#ended) return;
    this.#ended = true;
    for (const release of this.#releases) release();
    this.#leave();
  }
}
