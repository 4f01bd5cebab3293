import { constants } from 'node:os';
import type { Static } from 'typebox';
import { inlineContext } from '../core/context.ts';
import { Problem } from '../core/problem.ts';
import { audio } from '../operations/audio/convert.ts';
import { Attachments } from '../pipeline/attachments.ts';
import { type Output, perform } from '../pipeline/operation.ts';
import { checkOptions } from '../pipeline/schema/check.ts';
import { STOP_SIGNALS } from '../station/messages.ts';
import { choosePlayer } from '../station/player.ts';
import { readRigAddress } from '../station/rig.ts';
import { transmit } from '../station/transmit.ts';
import { readInput, usage } from './files.ts';
import { sayWarnings } from './report.ts';
import { TRANSMIT_OPTIONS } from './transmit-options.ts';

type Reading = Omit<Static<typeof TRANSMIT_OPTIONS>, 'rig' | 'ptt' | 'player' | 'leadMs' | 'tailMs'>;

const exitCodeOf = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];

/** The recording as a 16-bit WAV, which every player and sound card takes. */
async function readWav(
  path: string,
  { maxSeconds = Infinity, ...options }: Reading,
): Promise<Output & { durationMs: number }> {
  const context = inlineContext({ maxSeconds });
  const request = { input: await readInput(path), parts: {}, attachments: new Attachments() };
  const { durationMs, ...wav } = await perform(audio, { ...request, options: { ...options, bits: 16 } }, context);
  const warnings = context.warnings.list();
  if (warnings.some(({ code }) => code === 'cut-audio'))
    throw new Problem(422, 'cut-audio', 'The recording is cut short, so nothing was sent. Make or copy it again.');
  if (!durationMs) throw new Problem(422, 'empty-audio', 'The recording holds no sound, so nothing was sent.');
  sayWarnings(warnings);
  return { ...wav, durationMs };
}

export async function transmitFile(path: string, given: Readonly<Record<string, unknown>>): Promise<void> {
  // Until the sound is read there is nothing to undo.
  let onSignal = (signal: NodeJS.Signals): void => process.exit(exitCodeOf(signal));
  for (const signal of STOP_SIGNALS) process.on(signal, () => onSignal(signal));

  const { rig: address, ptt, player: command, leadMs, tailMs, ...reading } = checkOptions(TRANSMIT_OPTIONS, given);
  const rig = address === undefined ? undefined : readRigAddress(address);
  if (!rig && given.ptt !== undefined) throw usage('--ptt needs --rig, without which nothing is keyed. Add it.');
  if (command?.trim() === '') throw usage('--player is empty. Give a shell command, or leave it out.');
  const player = choosePlayer(command);
  const { body, durationMs, totalBytes } = await readWav(path, reading);

  const stop = new AbortController();
  onSignal = (signal) => stop.abort(signal);
  const order = { rig, ptt, player, leadMs, tailMs, durationMs, wavBytes: totalBytes };
  const signal = await transmit(order, body, stop.signal);
  if (signal) process.exitCode = exitCodeOf(signal);
}
