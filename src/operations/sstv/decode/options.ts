import Type from 'typebox';
import { choice, flag } from '../../../pipeline/schema/fields.ts';
import { modeChoice } from '../options.ts';

/** What the route and the streaming decoder share. */
export const RECEIVER_OPTIONS = {
  mode: Type.Optional(
    modeChoice({ description: 'Listens for this mode alone. By default the header tells, or else the sync spacing.' }),
  ),
  range: choice(['auto', 'studio', 'full'], {
    default: 'auto',
    description: "The sender's range in YCbCr modes. auto is studio, unless the picture has levels beyond it.",
  }),
  denoise: flag({
    default: true,
    description: "Cleans the picture as far as its noise calls for. False leaves a plain discriminator's.",
  }),
};
