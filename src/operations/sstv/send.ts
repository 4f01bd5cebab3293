import type { Limits } from '../../core/limits.ts';
import { type InputSpec, operation, optionsOf, type RenderRequest, wholeOutput } from '../../pipeline/operation.ts';
import { SSTV_CODECS } from '../../pipeline/sound/bitrate.ts';
import { SOUND_HEADERS, SOUND_TYPES } from '../../pipeline/sound/containers.ts';
import { assertFits, framesIn, type SoundFormat, soundFormat } from '../../pipeline/sound/format.ts';
import { LEVEL, SOUND_OPTIONS, type SoundOptions } from '../../pipeline/sound/options.ts';
import { soundOutput } from '../../pipeline/sound/output.ts';
import { scoreSource } from '../../pipeline/sound/score-source.ts';
import { sound } from '../../pipeline/sound/sound.ts';
import { transmissionMs } from '../../sstv/encoder.ts';
import { modeById } from '../../sstv/modes.ts';
import { framePng } from './frame-png.ts';
import { assertMaterialsUsed, FONT_PART, hasText, planDrawing } from './layers.ts';
import { ASPECT, SSTV_OPTIONS, type SstvOptions } from './options.ts';
import { type Artwork, frameOf, scoreOf } from './transmission.ts';

const PICTURE: InputSpec = {
  name: 'picture',
  transient: true,
  description: 'PNG, JPEG, WebP, GIF, TIFF, AVIF, SVG, BMP, HEIC, PPM or PGM, of any shape.',
  parts: FONT_PART,
  srcsIn: ({ layers }: Partial<SstvOptions>) => layers?.flatMap((layer) => (layer.op === 'image' ? [layer.src] : [])),
};
const OPTIONS = { ...SSTV_OPTIONS, ...SOUND_OPTIONS, level: LEVEL };

/** Refuses all that can be refused without the picture, and gives the signal's length. */
function checkedFormat(options: SstvOptions & SoundOptions, limits: Limits): { format: SoundFormat; frames: number } {
  const format = soundFormat(options, SSTV_CODECS);
  const frames = framesIn(transmissionMs(modeById(options.mode), options), format.clockRate);
  assertFits(format, frames, limits);
  return { format, frames };
}

function artworkOf({ input, parts: { font }, attachments, options }: RenderRequest<SstvOptions>): Artwork {
  const materials = { attachments, font, now: new Date() };
  const drawing = planDrawing(options, materials);
  assertMaterialsUsed(materials, hasText(drawing));
  return { file: input.bytes, drawing, font: font?.bytes };
}

export const sstv = operation({
  path: '/sstv',
  summary: 'Send a picture as slow-scan television',
  input: PICTURE,
  options: optionsOf(OPTIONS),
  produces: SOUND_TYPES,
  headers: SOUND_HEADERS,
  async render(request, context) {
    const { options } = request;
    const { format, frames } = checkedFormat(options, context.limits);
    const score = await scoreOf(artworkOf(request), options, context);
    const signal = sound(scoreSource, { score, rate: format.clockRate }, frames);
    return soundOutput({ ...signal, longReads: true, seekable: true }, format, context);
  },
});

export const sstvPreview = operation({
  path: '/sstv/preview',
  summary: 'Show the frame that /sstv would send',
  input: PICTURE,
  options: optionsOf({ ...OPTIONS, aspect: ASPECT }),
  produces: { 'image/png': null },
  async render(request, context) {
    const { options } = request;
    // Refuses the same options as /sstv, so that a good preview promises a transmission.
    const { format, frames } = checkedFormat(options, context.limits);
    const { data } = await frameOf(artworkOf(request), options, context);
    const durationMs = ((format.leadFrames + frames + format.tailFrames) * 1000) / format.layout.rate;
    return wholeOutput(await framePng(data, options.mode, options.aspect, context), {
      contentType: 'image/png',
      extension: 'png',
      durationMs,
    });
  },
});
