import Type from 'typebox';
import { MAX_FRAME_SAMPLES } from '../../../modem/framing.ts';
import { basebandRate } from '../../../modem/profile.ts';
import { operation, optionsOf, wholeOutput } from '../../../pipeline/operation.ts';
import { choice } from '../../../pipeline/schema/fields.ts';
import { openRecording, pickedChannel, RECORDING, SOUND_INPUT_OPTIONS } from '../../../pipeline/sound/input.ts';
import { UNWRAP } from '../options.ts';
import { profileField, profilesToHear } from '../profile-option.ts';
import { decodeModem, REPORT } from './decode-task.ts';

/** The receiver's copies of one frame: its baseband, its symbols, and the decoder's trellis. */
export const BYTES_PER_HELD_SAMPLE = 48;

const TYPES = {
  bytes: { contentType: 'application/octet-stream', extension: 'bin' },
  json: { contentType: 'application/json', extension: 'json' },
};

export const modemDecode = operation({
  path: '/modem/decode',
  summary: 'Turn a recording of a Quiet sender back into bytes',
  input: RECORDING,
  options: optionsOf({
    profile: Type.Optional(
      profileField({ description: "A profile's name, or its JSON. By default each standard one is tried." }),
    ),
    envelope: UNWRAP,
    format: choice(['bytes', 'json'], {
      default: 'bytes',
      description: 'The bytes alone, or a report on every frame.',
    }),
    ...SOUND_INPUT_OPTIONS,
  }),
  produces: { 'application/octet-stream': null, 'application/json': REPORT },
  headers: { 'X-Modem-Profile': 'The profile that was heard.' },
  async render({ input, options }, context) {
    const recording = await openRecording(input.bytes, options, context);
    const { frames, channels, rate } = recording;
    const profiles = profilesToHear(options.profile, rate);
    const { envelope, format } = options;
    const baseband = (frames / rate) * Math.max(...profiles.map(basebandRate));
    const release = context.hold(BYTES_PER_HELD_SAMPLE * Math.min(baseband, MAX_FRAME_SAMPLES), 'The modem receiver');
    const decoding = { recording, profiles, channel: pickedChannel(options, channels), envelope, format };
    const { profile, body } = await context.run(decodeModem, decoding);
    release();
    return wholeOutput(body, {
      ...TYPES[format],
      durationMs: (1000 * frames) / rate,
      headers: { 'X-Modem-Profile': profile },
    });
  },
});
