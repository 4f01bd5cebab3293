import Type, { type Static, type TObject } from 'typebox';
import { choice, integer, number } from '../schema/fields.ts';
import { CONTAINERS, type ContainerName } from './containers.ts';
import { DEPTH_ALIASES, DEPTH_NAMES } from './depths.ts';

const MAX_SILENCE_MS = 3_600_000;

/** The options of every operation that answers with audio. Those without a default here take the operation's own. */
export const SOUND_OPTIONS = {
  format: choice(Object.keys(CONTAINERS) as ContainerName[], {
    default: 'wav',
    aliases: { ogg: 'opus', wave: 'wav', pcm: 'raw', snd: 'au' },
    description: 'The file format. opus is in Ogg, as chat services take it.',
  }),
  rate: Type.Optional(integer(8000, 192000, { description: 'Samples a second; 48000 by default.' })),
  bits: Type.Optional(
    choice(DEPTH_NAMES, {
      aliases: DEPTH_ALIASES,
      description: 'The sample format; 16 by default. 8 is unsigned in WAV and raw, and 8s is signed raw.',
    }),
  ),
  channels: Type.Optional(integer(1, 8, { description: 'Channels, each with the same signal; 1 by default.' })),
  side: Type.Optional(choice(['left', 'right'], { description: 'Stereo, with the other side silent.' })),
  leadMs: number(0, MAX_SILENCE_MS, {
    default: 0,
    description: 'Silence before the signal, for keying a transmitter.',
  }),
  tailMs: Type.Optional(number(0, MAX_SILENCE_MS, { description: 'Silence after the signal.' })),
  ppm: number(-100_000, 100_000, { default: 0, description: 'Corrects a clock. Positive is longer and lower.' }),
  bitrate: Type.Optional(
    number(6, 512, { description: 'In kb/s, for mp3 and opus. By default, one that the signal survives.' }),
  ),
};

export type SoundOptions = Static<TObject<typeof SOUND_OPTIONS>>;

export const LEVEL = number(-60, 0, { default: -3, description: 'Peak level in dBFS.' });
