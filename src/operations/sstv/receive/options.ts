import { flag, record } from '../../../pipeline/schema/fields.ts';
import { SOUND_INPUT_OPTIONS } from '../../../pipeline/sound/input.ts';
import { RECEIVER_OPTIONS } from '../decode/options.ts';
import { ASPECT } from '../options.ts';

export const SSTV_RECEIVE_OPTIONS = record({
  ...RECEIVER_OPTIONS,
  aspect: ASPECT,
  rows: flag({ default: false, description: 'Tells each row as it arrives.' }),
  ...SOUND_INPUT_OPTIONS,
});
