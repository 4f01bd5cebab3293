import { messageOf, Problem } from '../core/problem.ts';
import { buildService } from '../http/app.ts';
import { readSettings, strayVariables } from '../http/settings.ts';
import { FIRST_PARENT, stopAtOnce } from './early-stop.ts';

/** A terminal and npm both pass on Ctrl-C, so one press arrives twice. */
const ECHO_MS = 1000;
const PARENT_POLL_MS = 250;

/** Serves until SIGTERM or SIGINT, then finishes the open streams. A second Ctrl-C cuts them. */
export async function serve(environment: Readonly<Record<string, string | undefined>>): Promise<void> {
  const settings = readSettings(environment);
  const { app, admission, stop } = await buildService(settings);
  for (const message of strayVariables(environment)) app.log.warn(message);

  try {
    await app.listen({ host: settings.HOST, port: settings.PORT });
  } catch (error) {
    await app.close();
    throw new Problem(503, 'cannot-listen', `Cannot listen (${messageOf(error)}). Set another HOST or PORT.`);
  }

  let stoppingSinceMs: number | undefined;
  const shutDown = (signal: string): void => {
    if (stoppingSinceMs === undefined) {
      stoppingSinceMs = performance.now();
      app.log.info({ signal, streams: admission.used.streams }, 'finishing open streams');
      void stop();
    } else if (signal === 'SIGINT' && performance.now() - stoppingSinceMs > ECHO_MS) {
      process.exit(130);
    }
  };
  process.on('SIGTERM', shutDown).on('SIGINT', shutDown);
  stopAtOnce(false);
  // npm passes SIGTERM to the shell of its script, and Debian's then dies without passing it on.
  if (environment.npm_lifecycle_event === 'start') {
    setInterval(() => process.ppid === FIRST_PARENT || shutDown('SIGTERM'), PARENT_POLL_MS).unref();
  }
}
