// The command's side of a transmission. Each of the two processes unkeys if the other dies.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { extname } from 'node:path';
import type { Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { messageOf, Problem } from '../core/problem.ts';
import { type Report, type Transmission, UNKEY_WAIT_MS } from './messages.ts';
import { endPlayer } from './player.ts';
import { unkey } from './unkey.ts';

const GUARD = fileURLToPath(new URL(`./guard${extname(import.meta.url)}`, import.meta.url));

type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** Stops if the guard has gone, whose outcome says why. */
async function feed(input: Writable, wav: Chunks): Promise<void> {
  input.on('error', () => {});
  try {
    for await (const chunk of wav) {
      const error = await new Promise<unknown>((written) => input.write(chunk, written));
      if (error) break;
    }
  } finally {
    input.end();
  }
}

/**
 * Plays a WAV with the radio keyed around it, and settles once the radio is idle. The reason for `stop` is a signal's
 * name. Gives the signal that ended it early, if one did.
 */
export async function transmit(
  order: Transmission,
  wav: Chunks,
  stop: AbortSignal,
): Promise<NodeJS.Signals | undefined> {
  const guard = spawn(process.execPath, [GUARD, JSON.stringify(order)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore', 'ipc', 1, 2],
  });
  await once(guard, 'spawn').catch((error: unknown) => {
    throw new Problem(502, 'transmit-failed', `The process that keys the radio did not start (${messageOf(error)}).`);
  });
  let known: Report = {};
  const over = new Promise<unknown>((resolve) => {
    guard.once('close', (status, signal) => resolve(signal ?? `exit code ${status}`));
    guard.on('message', (report: Report) => {
      known = { ...known, ...report };
      if (report.outcome) resolve(undefined);
    });
  });
  if (stop.aborted) guard.kill(stop.reason);
  stop.addEventListener('abort', () => guard.kill(stop.reason));
  if (guard.stdin) await feed(guard.stdin, wav);
  const cause = await over;
  // It stays behind only for a radio that will not unkey.
  guard.unref();
  guard.channel?.unref();

  const { keyed, playerPid, outcome } = known;
  if (outcome?.failure) throw new Problem(502, outcome.failure.code, outcome.failure.detail);
  if (!outcome) await Promise.all([endPlayer(playerPid), keyed && order.rig && unkey(order.rig, UNKEY_WAIT_MS)]);
  if (outcome || stop.aborted) return stop.reason ?? outcome?.signal;
  throw new Problem(502, 'transmit-failed', `The process that keys and plays ended with ${cause}. Send it again.`);
}
