import Type, { type Static, type TObject } from 'typebox';
import { MAX_FRAME_BYTES } from '../../modem/header.ts';
import { choice, flag, integer } from '../../pipeline/schema/fields.ts';
import { profileField } from './profile-option.ts';

export const BLOCK_SAMPLES = integer(1, 2 ** 24, {
  description: 'No frame crosses a block of this many samples. Browsers use 16384.',
});

/** The option `envelope` of whatever decodes. */
export const UNWRAP = Type.Union(
  [
    choice(['auto'], { description: 'Unwraps it when it is there.' }),
    flag({ description: 'Insists on it, or leaves it on.' }),
  ],
  {
    default: 'auto',
    description: 'Whether the frames are in an envelope.',
  },
);

/** What makes one transmission, whatever audio it ends up in. */
export const MODEM_OPTIONS = {
  profile: profileField({
    default: 'audible',
    description: "A standard profile's name, or a profile in Quiet's JSON form.",
  }),
  frameBytes: Type.Optional(
    integer(1, MAX_FRAME_BYTES, { description: "The most bytes in a frame; the profile's own by default." }),
  ),
  blockSamples: Type.Optional(BLOCK_SAMPLES),
  envelope: flag({
    default: false,
    description: 'Numbers the frames and checks the whole message, so that no loss goes unnoticed.',
  }),
};

export type ModemOptions = Static<TObject<typeof MODEM_OPTIONS>>;
