import Type from 'typebox';
import { record } from '../../../pipeline/schema/fields.ts';
import { SOUND_INPUT_OPTIONS } from '../../../pipeline/sound/input.ts';
import { UNWRAP } from '../options.ts';
import { profileField } from '../profile-option.ts';

export const MODEM_RECEIVE_OPTIONS = record({
  profile: Type.Optional(
    profileField({ description: "A profile's name, or its JSON. By default each standard one is listened for." }),
  ),
  envelope: UNWRAP,
  ...SOUND_INPUT_OPTIONS,
});
