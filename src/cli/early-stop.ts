const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

/** Noted at once, since it may die while the service starts. */
export const FIRST_PARENT = process.ppid;

const exit = (): never => process.exit(0);

/** As process 1, a signal that has no handler is dropped. Until the service has its own, there is nothing to finish. */
export function stopAtOnce(on: boolean): void {
  for (const signal of SIGNALS) process[on ? 'on' : 'off'](signal, exit);
}
