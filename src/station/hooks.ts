import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../core/problem.ts';
import { failureOf, spawnShell } from './shell.ts';

/** Runs keep their order, unless one takes longer than this. Then the next starts beside it. */
const TURN_MS = 5000;
const MOST_RUNNING = 8;
const MOST_WAITING = 1000;

/** Runs the user's command for each thing received. What came over the air reaches it only as input and environment. */
export class Hooks {
  readonly #command: string;
  readonly #onFailure: (cause: string) => void;
  readonly #running = new Set<Promise<unknown>>();
  #lastTurn = Promise.resolve();
  #waiting = 0;

  /** A failure's cause follows the command's name. */
  constructor(command: string, onFailure: (cause: string) => void) {
    this.#command = command;
    this.#onFailure = onFailure;
  }

  run(input: string, environment: Readonly<Record<string, string>> = {}): void {
    if (this.#waiting >= MOST_WAITING) {
      this.#onFailure(`was not run, since ${MOST_WAITING} earlier runs are still waiting`);
      return;
    }
    this.#waiting++;
    this.#lastTurn = this.#lastTurn.then(async () => {
      if (this.#running.size >= MOST_RUNNING) await Promise.race(this.#running);
      this.#waiting--;
      const ended: Promise<unknown> = this.#start(input, environment).then(() => this.#running.delete(ended));
      this.#running.add(ended);
      await Promise.race([ended, sleep(TURN_MS, undefined, { ref: false })]);
    });
  }

  async finished(): Promise<void> {
    await this.#lastTurn;
    await Promise.all(this.#running);
  }

  async #start(input: string, environment: Readonly<Record<string, string>>): Promise<void> {
    try {
      // Standard output is for events.
      const child = spawnShell(this.#command, 'input', {
        stdio: ['pipe', 2, 2],
        env: { ...process.env, ...environment },
      });
      child.stdin?.on('error', () => {}).end(input);
      const failure = await failureOf(child);
      if (failure) this.#onFailure(failure);
    } catch (error) {
      this.#onFailure(`did not start (${messageOf(error)})`);
    }
  }
}
