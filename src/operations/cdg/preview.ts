import Type, { type Static } from 'typebox';
import { frameCount, type Span } from '../../cdg/film.ts';
import { HEIGHT, WIDTH } from '../../cdg/geometry.ts';
import { durationMsOf } from '../../cdg/packet.ts';
import { assertLength } from '../../cdg/scene/length.ts';
import { asBuffer } from '../../core/bytes.ts';
import type { Context } from '../../core/context.ts';
import { badOption, Problem } from '../../core/problem.ts';
import { encodePng, webpOfGif } from '../../media/picture/encode.ts';
import { unusedFile } from '../../pipeline/attachments.ts';
import { type Output, operation, optionsOf, wholeOutput } from '../../pipeline/operation.ts';
import { choice, integer, number } from '../../pipeline/schema/fields.ts';
import { SOUND_INPUT_OPTIONS } from '../../pipeline/sound/input.ts';
import { FONT_PART, streamOfScene } from './compile.ts';
import { SCENE } from './document.ts';
import { openMusic } from './music.ts';
import { checkStream, playGif, playStill } from './preview-tasks.ts';
import { seconds } from './steps.ts';
import { MP4_TYPE, VIDEO_FPS, VIDEO_SCALE, videoOutput } from './video.ts';

const DEFAULT_FPS = 10;
/** Noise takes this much, as GIF and then again as WebP. */
const ENCODED_BYTES_PER_PIXEL = 1.5;

/** In any encoding: perhaps a byte-order mark, blanks, and a bracket. */
const JSON_OPENING = /^(\xef\xbb\xbf|\xff\xfe|(\0\0)?\xfe\xff)?[\0\t\n\r ]*[[{]/;
const SNIFFED_BYTES = 65_536;

const OPTIONS = optionsOf({
  format: choice(['png', 'gif', 'webp', 'mp4'], {
    default: 'png',
    description: 'png is one frame; the others are animated. mp4 needs an installed ffmpeg.',
  }),
  t: Type.Optional(seconds('For png: the second to show. By default, the end.')),
  from: Type.Optional(seconds('For animations: the second at which they start. By default, 0.')),
  to: Type.Optional(seconds('For animations: the second at which they stop. By default, the end.')),
  fps: Type.Optional(
    number(0.01, 50, {
      description: `For animations: frames a second. By default, ${DEFAULT_FPS}, and ${VIDEO_FPS} for mp4.`,
    }),
  ),
  scale: Type.Optional(
    integer(1, 4, {
      description: `Repeats each pixel so many times each way. By default 1, and ${VIDEO_SCALE} for mp4.`,
    }),
  ),
  ...SOUND_INPUT_OPTIONS,
});

type Options = Static<typeof OPTIONS>;

const refuse = (name: string, detail: string): Problem =>
  badOption(`"${name}" ${detail}`, [{ pointer: `/${name}`, detail }]);

function assertConsistent(options: Options): void {
  const { format, t, from = 0, to = Infinity } = options;
  const animates = (['from', 'to', 'fps'] as const).find((name) => options[name] !== undefined);
  if (format === 'png' && animates)
    throw refuse(animates, 'is for animations. Add format=gif, webp or mp4, or use "t".');
  if (format !== 'png' && t !== undefined)
    throw refuse('t', 'is for format=png. For an animation, use "from" and "to".');
  if (to <= from) throw refuse('to', `must be later than "from", which is ${from}.`);
}

const spanOf = ({ format, from = 0, to, fps }: Options, endSeconds: number): Span => ({
  from,
  to: to ?? endSeconds,
  fps: fps ?? (format === 'mp4' ? VIDEO_FPS : DEFAULT_FPS),
});

function checkedSpan(options: Options, endMs: number): Span {
  const span = spanOf(options, endMs / 1000);
  if (span.to <= span.from) throw refuse('from', `must be before the end, which is at ${span.to.toFixed(2)} s.`);
  return span;
}

const pixelsIn = (span: Span, scale: number): number => frameCount(span) * WIDTH * HEIGHT * scale ** 2;

function assertAffordable(span: Span, scale: number, { limits }: Context): void {
  const pixels = pixelsIn(span, scale);
  if (pixels > limits.maxPixels) {
    const cause = `The animation's ${frameCount(span)} frames come to ${pixels} pixels, and the limit is ${limits.maxPixels}.`;
    const remedy = 'Lower "fps" or "scale", choose a part with "from" and "to", or raise SLOWCAST_MAX_PIXELS.';
    throw new Problem(413, 'too-many-pixels', `${cause} ${remedy}`);
  }
  assertLength(span.to - span.from, { ...limits, maxSeconds: Infinity }, 'The animation');
}

async function still(stream: Uint8Array, { t, scale = 1 }: Options, context: Context): Promise<Output> {
  const durationMs = durationMsOf(stream);
  const rgb = await context.run(playStill, { stream, seconds: t ?? Infinity });
  const png = await context.run(encodePng, { rgb, width: WIDTH, height: HEIGHT, across: scale, down: scale });
  return wholeOutput(png, { contentType: 'image/png', extension: 'png', durationMs });
}

async function animation(stream: Uint8Array, options: Options, context: Context): Promise<Output> {
  const { format, scale = 1 } = options;
  const span = checkedSpan(options, durationMsOf(stream));
  assertAffordable(span, scale, context);
  const pixels = pixelsIn(span, scale);
  const release = context.hold(pixels * ENCODED_BYTES_PER_PIXEL, 'The animation');
  const gif = await context.run(playGif, { stream, ...span, scale });
  const file = format === 'gif' ? gif : await context.run(webpOfGif, gif);
  release();
  context.hold(file.length, 'The animation');
  return wholeOutput(file, {
    contentType: `image/${format}`,
    extension: format,
    durationMs: (span.to - span.from) * 1000,
  });
}

export const cdgPreview = operation({
  path: '/cdg/preview',
  summary: 'Play a scene or a .cdg file, as a picture or an animation',
  input: {
    name: 'scene',
    description: 'A scene as JSON, or a .cdg file.',
    document: SCENE,
    transient: true,
    parts: { ...FONT_PART, audio: 'For mp4: the music.' },
  },
  options: OPTIONS,
  produces: { 'image/png': null, 'image/gif': null, 'image/webp': null, [MP4_TYPE]: null },
  async render(request, context) {
    const { input, parts, options } = request;
    const { format, scale } = options;
    assertConsistent(options);
    if (parts.audio && format !== 'mp4') throw unusedFile(parts.audio, 'Only format=mp4 has sound.');
    let stream = input.bytes;
    if (JSON_OPENING.test(asBuffer(input.bytes).toString('latin1', 0, SNIFFED_BYTES))) {
      stream = await streamOfScene(request, context, (leastSeconds) => {
        if (format === 'gif' || format === 'webp') assertAffordable(spanOf(options, leastSeconds), scale ?? 1, context);
      });
    } else {
      if (parts.font) throw unusedFile(parts.font, 'A .cdg file has its text drawn already.');
      request.attachments.assertAllUsed();
      await context.run(checkStream, stream);
    }
    const music = await openMusic(parts.audio, options, context);
    if (format !== 'mp4') return (format === 'png' ? still : animation)(stream, options, context);
    const span = checkedSpan(options, Math.max(durationMsOf(stream), music?.durationMs ?? 0));
    return videoOutput(stream, span, scale ?? VIDEO_SCALE, music, context);
  },
});
