import Type, { type Static } from 'typebox';
import { asBuffer } from '../../../core/bytes.ts';
import type { Context } from '../../../core/context.ts';
import { operation, optionsOf, wholeOutput } from '../../../pipeline/operation.ts';
import { choice, integer } from '../../../pipeline/schema/fields.ts';
import { openRecording, pickedChannel, RECORDING, SOUND_INPUT_OPTIONS } from '../../../pipeline/sound/input.ts';
import { framePng } from '../frame-png.ts';
import { ASPECT } from '../options.ts';
import type { Catch } from './copies.ts';
import {
  incompleteWarning,
  LEAST_RATE,
  mistunedWarning,
  noPicture,
  noSuchPicture,
  rateTooLow,
  unknownVisWarning,
} from './messages.ts';
import { RECEIVER_OPTIONS } from './options.ts';
import { receiveRecording } from './receive-task.ts';

/** The fastest modes' pixels as they are, as PNG and as base64. */
const BYTES_PER_SECOND = 32_000;

/** Holds the signal and the noise beside it, however it is mistuned. */
const ENOUGH_RATE = 8000;

const textOrNull = (description: string) => Type.Union([Type.String(), Type.Null()], { description });

export const PICTURE = Type.Object({
  mode: Type.String({ description: "The plain mode's id, even for a variant." }),
  variant: textOrNull("Another program's form of the mode, such as robot36@libsstv."),
  startMs: Type.Number({ description: 'The start of the header, or of the first line where none was heard.' }),
  endMs: Type.Number({ description: 'The end of the last line.' }),
  channel: Type.Integer({ description: 'The channel that it was taken from.' }),
  complete: Type.Boolean(),
  firstLine: Type.Integer({ description: 'The first row that was received.' }),
  lines: Type.Integer({ description: 'How many rows were received.' }),
  ppm: Type.Number({ description: 'Positive for a signal that was too long.' }),
  offsetHz: Type.Number({ description: 'Heard minus nominal.' }),
  snrDb: Type.Number({ description: 'Over the noise in 2500 Hz.' }),
  range: Type.Enum(['studio', 'full'], {
    description: 'The one that it was read in. RGB and mono modes have only full.',
  }),
  fskId: textOrNull('The call sign that followed.'),
  png: Type.String({ contentEncoding: 'base64' }),
});

function pngOf(
  { mode, width, height, firstLine, rows }: Catch,
  aspect: Static<typeof ASPECT>,
  context: Context,
): Promise<Uint8Array> {
  const data = new Uint8Array(width * height * 3);
  data.set(rows, firstLine * width * 3);
  return framePng(data, mode, aspect, context);
}

export const sstvDecode = operation({
  path: '/sstv/decode',
  summary: 'Receive the pictures in a recording',
  input: RECORDING,
  options: optionsOf({
    ...RECEIVER_OPTIONS,
    aspect: ASPECT,
    index: Type.Optional(
      integer(0, 1_000_000, { description: 'Which picture, from 0. By default PNG gives the first, and JSON all.' }),
    ),
    format: choice(['png', 'json'], { default: 'png', description: 'One picture, or each with what was measured.' }),
    ...SOUND_INPUT_OPTIONS,
  }),
  produces: { 'image/png': null, 'application/json': Type.Object({ pictures: Type.Array(PICTURE) }) },
  headers: { 'X-Sstv-Mode': "The id of the PNG's mode.", 'X-Pictures': 'How many pictures the recording holds.' },
  async render({ input, options }, context) {
    const { mode, range, denoise, aspect, format, index = format === 'png' ? 0 : undefined } = options;
    const recording = await openRecording(input.bytes, options, context, ENOUGH_RATE);
    if (recording.rate < LEAST_RATE) throw rateTooLow(recording.rate);
    const channel = pickedChannel(options, recording.channels);
    const seconds = (recording.frames / recording.rate) * (channel === undefined ? recording.channels : 1);
    context.hold(seconds * BYTES_PER_SECOND, 'The pictures');

    const { pictures, unknown, mistuned } = await context.run(receiveRecording, {
      recording,
      channel,
      mode,
      range,
      denoise,
    });
    if (pictures.length === 0) throw noPicture(unknown, mode, mistuned);
    if (index !== undefined && index >= pictures.length) throw noSuchPicture(index, pictures.length);
    const chosen = index === undefined ? pictures : [pictures[index]];
    for (const header of mode ? [] : unknown) context.warnings.add(unknownVisWarning(header));
    if (mistuned) context.warnings.add(mistunedWarning(mistuned));
    for (const picture of chosen) if (!picture.complete) context.warnings.add(incompleteWarning(picture));

    const headers = { 'X-Pictures': String(pictures.length) };
    if (format === 'png') {
      const [picture] = chosen;
      return wholeOutput(await pngOf(picture, aspect, context), {
        contentType: 'image/png',
        extension: 'png',
        durationMs: picture.endMs - picture.startMs,
        headers: { ...headers, 'X-Sstv-Mode': picture.mode },
      });
    }
    // A piece for each picture, so that the main thread never writes more than one at a time.
    const pieces: Uint8Array[] = [];
    for (const picture of chosen) {
      const { width, height, rows, ...measured } = picture;
      const png = asBuffer(await pngOf(picture, aspect, context)).toString('base64');
      const entry: Static<typeof PICTURE> = { ...measured, png };
      pieces.push(Buffer.from((pieces.length === 0 ? '{"pictures":[' : ',') + JSON.stringify(entry)));
    }
    return wholeOutput([...pieces, Buffer.from(']}\n')], {
      contentType: 'application/json',
      extension: 'json',
      headers,
    });
  },
});
