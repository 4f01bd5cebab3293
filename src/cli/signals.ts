import { constants } from 'node:os';

/** A terminal and npx both pass on Ctrl-C, so one press arrives twice. */
const ECHO_MS = 1000;

/** Aborts at the first of these signals, so that what is in hand can be saved. A later Ctrl-C ends the process. */
export function stopOn(signals: readonly NodeJS.Signals[]): AbortSignal {
  const stop = new AbortController();
  let firstMs = Infinity;
  for (const signal of signals) {
    process.on(signal, () => {
      if (signal === 'SIGINT' && performance.now() > firstMs + ECHO_MS) process.exit(128 + constants.signals.SIGINT);
      firstMs = Math.min(firstMs, performance.now());
      stop.abort();
    });
  }
  return stop.signal;
}
