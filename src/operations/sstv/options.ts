import Type, { type Static, type TObject } from 'typebox';
import { KERNELS } from '../../media/picture/frame.ts';
import { FIT_OPTIONS } from '../../pipeline/picture-options.ts';
import { choice, color, flag, number, text } from '../../pipeline/schema/fields.ts';
import { MODES } from '../../sstv/modes.ts';
import { FSK_ID } from '../../sstv/signalling.ts';
import { LAYER_OPTIONS } from './layer-options.ts';

export const modeChoice = (notes: { description: string; default?: string }): Type.TUnsafe<string> =>
  choice(
    MODES.map(({ id }) => id),
    { ...notes, aliases: Object.fromEntries(MODES.flatMap(({ id, aliases }) => aliases.map((alias) => [alias, id]))) },
  );

export const RANGE = choice(['studio', 'full'], {
  default: 'studio',
  description: 'The range of YCbCr modes: studio for MMSSTV and the Robot36 app, full for QSSTV and slowrx.',
});

export const ASPECT = choice(['mode', 'display'], {
  default: 'mode',
  description: 'display doubles the rows of double-height modes.',
});

/** How a frame is sent. */
export const SIGNAL_OPTIONS = {
  mode: modeChoice({ default: 'martin1', description: 'A mode, by its id or any alias.' }),
  range: RANGE,
  vox: flag({ default: false, description: 'Sends the VOX tones first.' }),
  fskId: Type.Optional(
    text(FSK_ID.maxLength, { description: 'A call sign after the picture, in the form that MMSSTV sends.' }),
  ),
  cwId: Type.Optional(text(200, { description: 'Morse identification, sent last and as typed.' })),
  cwWpm: number(1, 100, { default: 20, description: 'The speed of the Morse, in words a minute.' }),
  cwHz: number(100, 3500, { default: 800, description: 'The pitch of the Morse.' }),
  riseMs: number(0, 10_000, { default: 5, description: 'The raised-cosine start. It adds no time.' }),
  fallMs: number(0, 10_000, { default: 5, description: 'The raised-cosine end. It adds no time.' }),
};

/** What makes one transmission of a picture file, whatever audio it ends up in. */
export const SSTV_OPTIONS = {
  ...SIGNAL_OPTIONS,
  ...FIT_OPTIONS,
  background: color({ default: 'black', description: 'Behind transparency and in the margins.' }),
  kernel: choice(KERNELS, {
    default: 'lanczos',
    aliases: { bicubic: 'cubic', lanczos3: 'lanczos' },
    description: 'The filter that scales the picture.',
  }),
  ...LAYER_OPTIONS,
  caption: Type.Optional(text(500, { description: 'Text drawn on the picture.' })),
  captionPosition: choice(['top', 'bottom'], { default: 'top', description: 'Where the caption goes.' }),
};

export type SstvOptions = Static<TObject<typeof SSTV_OPTIONS>>;
