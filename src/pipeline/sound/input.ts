import Type, { type Static, type TObject } from 'typebox';
import { MAX_CHANNELS } from '../../audio/files/faults.ts';
import type { Recording, RecordingLayout } from '../../audio/files/recording.ts';
import type { Context } from '../../core/context.ts';
import { badOption } from '../../core/problem.ts';
import { openAudio } from '../../media/codecs/open.ts';
import { choice, integer } from '../schema/fields.ts';
import { DEPTH_ALIASES, DEPTH_NAMES, DEPTHS } from './depths.ts';

const SIDES = { left: 0, right: 1 } as const;
const RAW_SAMPLES = { ...DEPTHS, alaw: 'alaw', ulaw: 'ulaw' } as const;

/** The `input` of an operation that takes audio. */
export const RECORDING = {
  name: 'recording',
  description: 'WAV, AU, AIFF, FLAC, MP3, Ogg, WebM or raw PCM. Where ffmpeg is installed, M4A, AAC, AMR and more.',
};

/** The options of every operation that takes audio. */
export const SOUND_INPUT_OPTIONS = {
  inRate: Type.Optional(integer(1000, 768000, { description: 'Says that the input is raw PCM, at this rate.' })),
  inBits: Type.Optional(
    choice([...DEPTH_NAMES, 'alaw', 'ulaw'], {
      aliases: { ...DEPTH_ALIASES, mulaw: 'ulaw' },
      description: 'The sample format of raw PCM, little-endian; 16 by default. 8 is unsigned.',
    }),
  ),
  inChannels: Type.Optional(integer(1, MAX_CHANNELS, { description: 'The channels of raw PCM; 1 by default.' })),
  channel: Type.Optional(
    Type.Union(
      [
        choice(['left', 'right'], { description: 'The first channel or the second.' }),
        integer(0, MAX_CHANNELS - 1, { description: 'A channel, counted from 0.' }),
      ],
      { description: 'Picks one channel of the input: left, right, or a number from 0.' },
    ),
  ),
};

export type SoundInputOptions = Static<TObject<typeof SOUND_INPUT_OPTIONS>>;

/** What the options say of input that has no header. */
export function rawLayout({ inRate, inBits, inChannels }: SoundInputOptions): RecordingLayout | undefined {
  if (inRate) return { rate: inRate, channels: inChannels ?? 1, sample: RAW_SAMPLES[inBits ?? '16'], bigEndian: false };
  if (inBits || inChannels) {
    throw badOption('"inBits" and "inChannels" describe raw PCM, which needs "inRate" too. Add it, or leave them out.');
  }
  return undefined;
}

/** The index of the channel that was asked for, if one was. */
export function pickedChannel({ channel }: SoundInputOptions, channels: number): number | undefined {
  const index = typeof channel === 'string' ? SIDES[channel] : channel;
  if (index === undefined || index < channels) return index;
  const has = channels === 1 ? 'is mono. Leave it out' : `has channels 0 to ${channels - 1}. Pick one of them`;
  throw badOption(`"channel" is ${channel}, but the recording ${has}.`);
}

/**
 * Opens any audio that is read, within the limits. It keeps all its channels: `pickedChannel` says which to read. A
 * caller that needs no more than `enoughRate` may be given less than the recording's own.
 */
export async function openRecording(
  bytes: Uint8Array,
  options: SoundInputOptions,
  context: Context,
  enoughRate?: number,
): Promise<Recording> {
  const recording = await openAudio(bytes, { raw: rawLayout(options), enoughRate }, context);
  pickedChannel(options, recording.channels);
  return recording;
}
