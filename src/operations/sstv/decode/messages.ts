// What to say when a recording does not give all that was hoped for.
import { Problem } from '../../../core/problem.ts';
import type { Warning } from '../../../core/warnings.ts';
import type { Mistuning, Picture, UnknownVis } from '../../../sstv/receive/events.ts';
import { REACH_HZ } from '../../../sstv/receive/tone-map.ts';

/** White, mistuned upward, must stay below half the rate. */
export const LEAST_RATE = 5000;

const secondsOf = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;

export const rateTooLow = (rate: number): Problem =>
  new Problem(
    422,
    'rate-too-low',
    `A recording at ${rate} Hz cannot hold SSTV's tones. Record at ${LEAST_RATE} Hz or more.`,
  );

export const unknownVisWarning = ({ code, startMs }: UnknownVis): Omit<Warning, 'count'> => ({
  code: 'unknown-vis',
  detail:
    `The header at ${secondsOf(startMs)} has VIS code ${code} (0x${code.toString(16).toUpperCase().padStart(2, '0')}), which is no known mode. ` +
    'Its lines are read only if they have the rate of a known one.',
});

export function mistunedWarning({ mirrored, offsetHz, startMs }: Mistuning): Omit<Warning, 'count'> {
  const signal = `The SSTV signal at ${secondsOf(startMs)}`;
  const distance = `${Math.abs(Math.round(offsetHz / 50) * 50)} Hz too ${offsetHz < 0 ? 'low' : 'high'}`;
  const detail = mirrored
    ? `${signal} has its high and low tones exchanged, as on the wrong sideband. Switch between USB and LSB, and tune its sync to 1200 Hz.`
    : `${signal} is mistuned: its tones are about ${distance}. Tune to within ${REACH_HZ} Hz, so that its sync is near 1200 Hz.`;
  return { code: 'mistuned', detail };
}

export const incompleteWarning = ({ startMs, lines, height }: Omit<Picture, 'rgb'>): Omit<Warning, 'count'> => ({
  code: 'incomplete-picture',
  detail: `Only ${lines} of the ${height} lines of the picture at ${secondsOf(startMs)} were received. The others are black.`,
});

/** `mode` is the one that was asked for. */
export function noPicture(unknown: readonly UnknownVis[], mode: string | undefined, mistuned?: Mistuning): Problem {
  if (mistuned) return new Problem(422, 'no-picture', mistunedWarning(mistuned).detail);
  if (unknown.length > 0 && !mode) return new Problem(422, 'unknown-vis', unknownVisWarning(unknown[0]).detail);
  const detail = mode
    ? `No picture in ${mode} was found. Leave out "mode" to listen for every mode.`
    : `No SSTV picture was found: there are no sync pulses at the line rate of any mode. Check that the recording holds several lines of one, at its true sample rate, on the right sideband and tuned to within ${REACH_HZ} Hz.`;
  return new Problem(422, 'no-picture', detail);
}

export const noSuchPicture = (index: number, count: number): Problem =>
  new Problem(
    422,
    'no-such-picture',
    `"index" is ${index}, but the recording holds ${count === 1 ? 'one picture' : `${count} pictures`}. Count from 0.`,
  );
