// Decides what runs, by the time that it has been seen to take. docs/architecture.md explains the lanes.

/** A job that runs for longer than its lane allows moves to the next. */
export const LANE_MS = [250, 2000, Infinity];
export const LAST_LANE = LANE_MS.length - 1;

export interface Job {
  /** Of its request: the lower starts first, and only class 0 starts in the first lane. */
  readonly class: number;
  readonly runningMs: number;
  start(): void;
  /** It has moved to this lane, and goes on. */
  onMove(lane: number): void;
  /** Stops it. It is to be added again, with the lane that it has proved to need. */
  postpone(lane: number): void;
}

interface Seat {
  readonly lane: number;
  /** The job itself was too long for the lane before. Others are here for their request's sake, and soon leave. */
  readonly proved: boolean;
}

export class Scheduler<Kind extends Job> {
  readonly running = new Map<Kind, Seat>();
  readonly #width: number;
  readonly #queues = LANE_MS.map(() => new Map<Kind, Seat>());

  /** Each lane runs up to `width` jobs. */
  constructor(width: number) {
    this.#width = width;
  }

  get waiting(): Kind[] {
    return this.#queues.flatMap((queue) => [...queue.keys()]);
  }

  add(job: Kind, provedLane = 0): void {
    const lane = Math.max(provedLane, Math.min(1, job.class));
    this.#queues[lane].set(job, { lane, proved: provedLane > 0 });
    this.#dispatch();
  }

  /** For a job that has ended, or is no longer wanted. */
  remove(job: Kind): void {
    this.running.delete(job);
    for (const queue of this.#queues) queue.delete(job);
    this.#dispatch();
  }

  /** Moves on the jobs that have outrun their lanes. Call it every so often. */
  review(): void {
    for (const [job, seat] of [...this.running]) {
      const lane = LANE_MS.findIndex((ms) => job.runningMs <= ms);
      if (lane < seat.lane || lane === 0 || (lane === seat.lane && seat.proved)) continue;
      // One that already sits in the lane has its place.
      if (lane > seat.lane && this.#count((other) => other.lane === lane && other.proved) >= this.#width) {
        job.postpone(lane);
      } else {
        this.running.set(job, { lane, proved: true });
        job.onMove(lane);
      }
    }
    this.#dispatch();
  }

  #count(test: (seat: Seat) => boolean): number {
    return [...this.running.values()].filter(test).length;
  }

  /** The middle lane leaves the first its cores, but never stands still. The last gives way by its low priority. */
  #hasRoom(lane: number): boolean {
    const own = this.#count((seat) => seat.lane === lane);
    return own === 0 || own + (lane === 1 ? this.#count((seat) => seat.lane === 0) : 0) < this.#width;
  }

  #dispatch(): void {
    for (const [lane, queue] of this.#queues.entries()) {
      while (queue.size > 0 && this.#hasRoom(lane)) {
        const [job, seat] = lane === 1 ? firstOfLowestClass(queue) : (queue.entries().next().value as [Kind, Seat]);
        queue.delete(job);
        this.running.set(job, seat);
        job.start();
      }
    }
  }
}

const firstOfLowestClass = <Kind extends Job>(queue: Map<Kind, Seat>): [Kind, Seat] =>
  [...queue].reduce((best, entry) => (entry[0].class < best[0].class ? entry : best));
