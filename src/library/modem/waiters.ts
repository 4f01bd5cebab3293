export interface WaitOptions {
  /** Ends the wait, which then rejects with the signal's reason. `AbortSignal.timeout(ms)` makes a time-out. */
  readonly signal?: AbortSignal;
}

interface Waiter {
  readonly attempt: () => boolean;
  readonly resolve: () => void;
}

/** Callers that wait for something to become possible. They are served in the order in which they came. */
export class Waiters {
  readonly #waiting = new Set<Waiter>();

  get isEmpty(): boolean {
    return this.#waiting.size === 0;
  }

  /** Resolves once `attempt` has returned true. It is tried when those before it are done. */
  until(attempt: () => boolean, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const giveUp = (): void => {
        this.#waiting.delete(waiter);
        reject(signal?.reason);
        this.wake();
      };
      const waiter: Waiter = {
        attempt,
        resolve: () => {
          signal?.removeEventListener('abort', giveUp);
          resolve();
        },
      };
      signal?.addEventListener('abort', giveUp, { once: true });
      this.#waiting.add(waiter);
      this.wake();
    });
  }

  /** Call whenever something has changed. */
  wake(): void {
    for (const waiter of this.#waiting) {
      if (!waiter.attempt()) return;
      this.#waiting.delete(waiter);
      waiter.resolve();
    }
  }
}
