import Type from 'typebox';
import { badOption } from '../../core/problem.ts';
import { operation, optionsOf } from '../../pipeline/operation.ts';
import { number } from '../../pipeline/schema/fields.ts';
import { SOUND_HEADERS, SOUND_TYPES } from '../../pipeline/sound/containers.ts';
import { soundFormat } from '../../pipeline/sound/format.ts';
import { SOUND_OPTIONS } from '../../pipeline/sound/options.ts';
import { soundOutput } from '../../pipeline/sound/output.ts';
import { checkDepth, checkSurvival, codecsFor } from './codecs.ts';
import { MODEM_OPTIONS } from './options.ts';
import { profileOf } from './profile-option.ts';
import { modemSound } from './transmission.ts';

/** A browser hears in blocks of 16384 samples, and gives up a frame only when the block after it is full. */
const TAIL_MS = 400;

export const modem = operation({
  path: '/modem',
  summary: 'Send bytes as sound that a Quiet receiver reads',
  input: { name: 'payload', description: 'Any bytes. They are sent untouched.', optional: true, verbatim: true },
  options: optionsOf({
    text: Type.Optional(Type.String({ description: 'Sent as UTF-8, in place of the payload.' })),
    ...MODEM_OPTIONS,
    ...SOUND_OPTIONS,
    level: Type.Optional(
      number(-60, 0, { description: "Peak level in dBFS; by default, what the profile's own gain gives." }),
    ),
  }),
  produces: SOUND_TYPES,
  headers: SOUND_HEADERS,
  async render({ input, options }, context) {
    if (options.text && input.bytes.length > 0) {
      throw badOption('"text" takes the place of the payload, and both were sent. Leave one out.');
    }
    const format = soundFormat(options, { tailMs: TAIL_MS, ...codecsFor(profileOf(options.profile)) });
    const payload = options.text ? Buffer.from(options.text) : input.bytes;
    const sound = await modemSound(payload, { ...options, leadFrames: format.leadFrames }, format.clockRate, context);
    checkDepth(sound.spec, format, context.warnings);
    return checkSurvival(await soundOutput(sound, format, context), sound.spec, format, context);
  },
});
