import Type, { type Static } from 'typebox';
import type { Recording } from '../../../audio/files/recording.ts';
import { asBuffer } from '../../../core/bytes.ts';
import { Problem } from '../../../core/problem.ts';
import { share, task } from '../../../core/task.ts';
import { Warnings } from '../../../core/warnings.ts';
import type { Profile } from '../../../modem/profile.ts';
import { FAULTS } from '../../../modem/receive/frame.ts';
import { bestHearing, type Hearing } from './listen.ts';
import { type EnvelopeChoice, type Message, messageIn } from './message.ts';

export const REPORT = Type.Object({
  profile: Type.String(),
  channel: Type.Integer(),
  data: Type.String({ description: 'The good frames in base64, out of their envelope if they have one.' }),
  envelope: Type.Boolean({ description: 'Whether an envelope was unwrapped.' }),
  complete: Type.Union([Type.Boolean(), Type.Null()], {
    description: 'Null when there is no envelope and no known loss.',
  }),
  loss: Type.Optional(
    Type.Object({ code: Type.String(), detail: Type.String() }, { description: 'Why it is not complete.' }),
  ),
  checksumFails: Type.Integer({ description: 'Frames with a good header whose payload failed its check.' }),
  frames: Type.Array(
    Type.Object({
      startMs: Type.Number(),
      length: Type.Integer({ description: 'In bytes; 0 when the header was lost.' }),
      ok: Type.Boolean(),
      fault: Type.Optional(Type.Enum([...FAULTS])),
      snrDb: Type.Number({ description: "Signal to noise within the profile's band." }),
      evmDb: Type.Number({ description: "The power of the symbols' errors, over that of the symbols." }),
      offsetHz: Type.Number({ description: "The carrier as heard, less the profile's." }),
      levelDb: Type.Number({ description: 'The RMS level of the preamble, in dBFS.' }),
    }),
  ),
});

export type ModemReport = Static<typeof REPORT>;

interface Decoding {
  readonly recording: Recording;
  readonly profiles: readonly Profile[];
  readonly channel: number | undefined;
  readonly envelope: EnvelopeChoice;
  readonly format: 'bytes' | 'json';
}

const reportOf = ({ profile, channel, frames }: Hearing, { data, enveloped, loss }: Message): ModemReport => ({
  profile,
  channel,
  data: asBuffer(data).toString('base64'),
  envelope: enveloped,
  complete: loss ? false : enveloped || null,
  loss,
  checksumFails: frames.filter(({ fault }) => fault === 'check').length,
  frames: frames.map(({ profile: _, data: __, ...stats }) => stats),
});

function noFrame({ recording, profiles, channel }: Decoding): Problem {
  const tried =
    profiles.length === 1
      ? `the profile ${profiles[0].id}`
      : `any of the ${profiles.length} profiles that a rate of ${recording.rate} holds`;
  const remedy = profiles.length === 1 ? 'Leave out "profile" to try them all' : 'Give a custom profile as "profile"';
  const where = channel !== undefined && recording.channels > 1 ? ` on channel ${channel}, the only one tried` : '';
  const advice = 'record from before the sound starts, with any noise suppression off';
  return new Problem(422, 'no-frame', `No frame of ${tried} was found${where}. ${remedy}, and ${advice}.`);
}

/** Gives the body of the answer. */
export const decodeModem = task(
  import.meta.url,
  'decodeModem',
  (decoding: Decoding, warnings): { profile: string; body: Uint8Array } => {
    const hearing = bestHearing(decoding.recording, decoding.profiles, decoding.channel, warnings);
    if (hearing.frames.length === 0) throw noFrame(decoding);
    const message = messageIn(hearing.frames, decoding.envelope, warnings);
    const { profile } = hearing;
    if (decoding.format === 'json')
      return { profile, body: share(Buffer.from(`${JSON.stringify(reportOf(hearing, message))}\n`)) };
    if (message.loss)
      throw new Problem(422, message.loss.code, `${message.loss.detail} format=json gives what did arrive.`);
    return { profile, body: share(message.data) };
  },
);

export const countGoodFrames = task(
  import.meta.url,
  'countGoodFrames',
  ({ recording, profile }: { recording: Recording; profile: Profile }): number =>
    bestHearing(recording, [profile], undefined, new Warnings()).frames.filter(({ ok }) => ok).length,
);
