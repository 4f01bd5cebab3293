import Type from 'typebox';
import { Problem } from '../../core/problem.ts';
import { BLOCK_SAMPLES, MODEM_OPTIONS, UNWRAP } from '../../operations/modem/options.ts';
import { profileField } from '../../operations/modem/profile-option.ts';
import { integer, number, record } from '../../pipeline/schema/fields.ts';

/** The name of a standard profile, or a profile in Quiet's JSON form. */
export type ModemProfile = string | Readonly<Record<string, unknown>>;

export interface ModemEncoderOptions {
  /** `audible` by default. */
  readonly profile?: ModemProfile;
  /** Samples a second; 48000 by default. */
  readonly rate?: number;
  /** The most bytes in a frame; the profile's own by default. */
  readonly frameBytes?: number;
  /** Multiplies the signal; the profile's own by default. */
  readonly gain?: number;
  /** The most bytes that wait in the queue; 65536 by default. An empty queue takes any one frame. */
  readonly queueBytes?: number;
}

export interface ModemDecoderOptions {
  /** By default, every standard profile that the rate holds. */
  readonly profile?: ModemProfile;
  /** Samples a second; 48000 by default. */
  readonly rate?: number;
}

const RATE = number(1000, 768000, { default: 48000, description: 'Samples a second.' });

export const ENCODER_OPTIONS = record({
  profile: MODEM_OPTIONS.profile,
  rate: RATE,
  frameBytes: MODEM_OPTIONS.frameBytes,
  gain: Type.Optional(number(0.0001, 1, { description: 'Multiplies the signal.' })),
  queueBytes: integer(1, 2 ** 31, { default: 65536, description: 'The most bytes that wait.' }),
});

export const DECODER_OPTIONS = record({
  profile: Type.Optional(profileField({ description: 'What to listen for.' })),
  rate: RATE,
});

export const BLOCK_OPTIONS = record({ blockSamples: BLOCK_SAMPLES });

export const WRAP_OPTIONS = record({ envelope: MODEM_OPTIONS.envelope });

export const UNWRAP_OPTIONS = record({ envelope: UNWRAP });

export const closedProblem = (what: 'encoder' | 'decoder'): Problem =>
  new Problem(400, 'closed', `The ${what} is closed. Make a new one.`);

export function assertType(value: unknown, type: Float32ArrayConstructor | Uint8ArrayConstructor, what: string): void {
  if (!(value instanceof type)) throw new TypeError(`${what} must be a ${type.name}.`);
}
