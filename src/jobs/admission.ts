import { Problem } from '../core/problem.ts';

export const MEGABYTE = 2 ** 20;

export interface Bounds {
  readonly maxStreams: number;
  /** Requests being worked on or waiting for it. */
  readonly maxJobs: number;
  readonly maxBytes: number;
}

const megabytes = (bytes: number): string => `${Number((bytes / MEGABYTE).toPrecision(4))} MB`;

const full = (code: string, cause: string, setting: string): Problem =>
  new Problem(429, code, `${cause} Try again shortly, or raise ${setting}.`);

/** What all requests hold together. Past a bound it refuses at once, and nobody waits. */
export class Admission {
  readonly bounds: Bounds;
  readonly used = { streams: 0, jobs: 0, bytes: 0 };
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
  /** The most that it has held at once. */
  peakBytes = 0;
  readonly #admission: Admission;
  readonly #leave: () => void;
  readonly #releases = new Set<() => void>();
  #bytes = 0;

  constructor(admission: Admission, leave: () => void) {
    this.#admission = admission;
    this.#leave = leave;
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

  hold(bytes: number, what: string): () => void {
    const { used, bounds } = this.#admission;
    if (this.#bytes + bytes > bounds.maxBytes) {
      const cause = `${what} brings this request to ${megabytes(this.#bytes + bytes)} of memory, and the limit is ${megabytes(bounds.maxBytes)}.`;
      throw new Problem(413, 'too-much-memory', `${cause} Send something smaller, or raise SLOWCAST_MAX_MEMORY_MB.`);
    }
    if (used.bytes + bytes > bounds.maxBytes) {
      throw full(
        'memory-full',
        `${what} needs ${megabytes(bytes)} of memory, which other requests hold.`,
        'SLOWCAST_MAX_MEMORY_MB',
      );
    }
    const release = (): void => {
      if (!this.#releases.delete(release)) return;
      used.bytes -= bytes;
      this.#bytes -= bytes;
    };
    used.bytes += bytes;
    this.#bytes += bytes;
    this.peakBytes = Math.max(this.peakBytes, this.#bytes);
    this.#releases.add(release);
    return release;
  }

  /** Gives everything back. Call it once. */
  end(): void {
    for (const release of this.#releases) release();
    this.#leave();
  }
}
