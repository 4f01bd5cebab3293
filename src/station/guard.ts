// The process that keys, plays and unkeys. It has a session of its own, so it outlives a command that is killed.
import { closeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, Problem } from '../core/problem.ts';
import {
  type Outcome,
  PLAYER_OUTPUTS,
  type Report,
  STOP_SIGNALS,
  type Transmission,
  UNKEY_WAIT_MS,
} from './messages.ts';
import { endPlayer, playerFailed, startPlayer } from './player.ts';
import { DECLINED, Rig, type RigAddress } from './rig.ts';
import { STILL_KEYED, unkey } from './unkey.ts';

const OVERRUN_MS = 5000;
/** Time for a rigctld or a network to come back, after the command has given up. */
const UNKEY_ALONE_MS = 600_000;

const order: Transmission = JSON.parse(process.argv[2]);

class Stopped extends Error {
  readonly signal: NodeJS.Signals;

  constructor(signal: NodeJS.Signals) {
    super(signal);
    this.signal = signal;
  }
}

/** Rejects on a signal, or when the command is gone. Neither cuts unkeying short. */
const stopped = new Promise<never>((_, reject) => {
  for (const signal of STOP_SIGNALS) process.on(signal, () => reject(new Stopped(signal)));
  process.on('disconnect', () => reject(new Stopped('SIGHUP')));
  if (!process.connected) reject(new Stopped('SIGHUP'));
});
const unlessStopped = <Value>(work: Promise<Value>): Promise<Value> => Promise.race([stopped, work]);

/** A command that is gone is not a failure. */
const tell = (report: Report): Promise<unknown> => new Promise((sent) => process.send?.(report, sent));

/** All of it is in hand before the radio is keyed, so that a command that is suspended cannot starve the player. */
async function readWav(): Promise<Buffer[]> {
  const chunks: Buffer[] = await process.stdin.toArray();
  if (chunks.reduce((sum, { length }) => sum + length, 0) < order.wavBytes) throw new Stopped('SIGHUP');
  return chunks;
}

let playerEnded: Promise<void> | undefined;

async function play(wav: readonly Buffer[]): Promise<void> {
  await unlessStopped(sleep(order.leadMs));
  const { pid, ended } = startPlayer(order.player, wav, PLAYER_OUTPUTS);
  void tell({ playerPid: pid });
  const overrun = sleep(order.durationMs + OVERRUN_MS).then(() => {
    throw playerFailed(
      `The player ran ${OVERRUN_MS / 1000} s past the sound's end, and was stopped. Check its device.`,
    );
  });
  try {
    // A player may leave while the sound is still in a buffer.
    await unlessStopped(Promise.race([Promise.all([ended, sleep(order.durationMs)]), overrun]));
  } catch (error) {
    // Unkeying does not wait for this.
    playerEnded = endPlayer(pid);
    throw error;
  }
  await unlessStopped(sleep(order.tailMs));
}

async function keyedAround(address: RigAddress, send: () => Promise<void>): Promise<void> {
  const rig = new Rig(address);
  if (await unlessStopped(rig.isKeyed())) {
    throw new Problem(
      502,
      'rig-busy',
      'The radio is transmitting already, and was left so. Try again when it is idle.',
    );
  }
  await unlessStopped(tell({ keyed: true }));
  let keying: 'unsure' | 'accepted' | 'declined' = 'unsure';
  try {
    await unlessStopped(rig.setPtt(order.ptt));
    keying = 'accepted';
    await send();
  } catch (error) {
    if (error instanceof Problem && error.code === DECLINED) keying = 'declined';
    throw error;
  } finally {
    // Even a declined keying is undone: rigctld remembers it as done.
    const sent = rig.setPtt('off');
    await (keying === 'declined' ? sent.catch(() => {}) : unkey(address, UNKEY_WAIT_MS, sent));
    // A keying without an answer may act after another connection has unkeyed. What was sent behind it cannot.
    if (keying === 'unsure') await sent.catch(() => unkey(address, UNKEY_WAIT_MS));
  }
}

async function run(): Promise<Outcome> {
  try {
    const wav = await unlessStopped(readWav());
    await (order.rig ? keyedAround(order.rig, () => play(wav)) : play(wav));
    return {};
  } catch (error) {
    if (error instanceof Stopped) return { signal: error.signal };
    return { failure: { code: error instanceof Problem ? error.code : 'transmit-failed', detail: messageOf(error) } };
  }
}

const outcome = await run();
await playerEnded;
// Whoever reads the command's output waits for every copy of it to close.
for (const descriptor of PLAYER_OUTPUTS) closeSync(descriptor);
await tell({ outcome });
if (order.rig && outcome.failure?.code === STILL_KEYED) await unkey(order.rig, UNKEY_ALONE_MS).catch(() => {});
process.exit();
