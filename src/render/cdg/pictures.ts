// Decodes a scene's pictures, each at the size that its step shows it.
import { type Box, HEIGHT, TILE_WIDTH, WIDTH, WINDOW } from '../../cdg/geometry.ts';
import { assertLength } from '../../cdg/scene/length.ts';
import { areaOf, DIRECTIONS, type Pictures, type ScenePicture, type Step } from '../../cdg/scene/scene.ts';
import type { Context } from '../../core/context.ts';
import { assertWithin } from '../../core/limits.ts';
import { locate } from '../../core/problem.ts';
import { share } from '../../core/task.ts';
import { type Frame, fitPicture } from '../../media/picture/fit.ts';
import { openPicture, type Picture } from '../../media/picture/open.ts';
import type { Size } from '../../media/picture/pixels.ts';
import type { Attachments } from '../attachments.ts';
import type { PictureStep } from './scene-tasks.ts';

/** Each picture is held as RGBA. The coder's sheet and drafts exist for one at a time. */
const HELD_BYTES_PER_PIXEL = 4;
const CODING_BYTES_PER_PIXEL = 24;
/** Scaling can take a little off an alpha of 255. */
const OPAQUE_ALPHA = 250;

type Placement = Box & Frame;

/** `contain` is worked out here, so that margins are not mistaken for transparency in the picture. */
function placeImage(step: Step<'image'>, { width, height }: Size): Placement {
  const area = areaOf(step);
  if (step.fit !== 'contain') return { ...area, fit: step.fit };
  const factor = Math.min(area.width / width, area.height / height);
  const size = { width: Math.max(1, Math.round(width * factor)), height: Math.max(1, Math.round(height * factor)) };
  const x = area.x + Math.floor((area.width - size.width) / 2);
  return { ...size, x, y: area.y + Math.floor((area.height - size.height) / 2), fit: 'fill' };
}

/** As wide or as high as the screen. Sideways it is made whole tiles long, as most players can go no finer. */
function placePan(step: Step<'pan'>, { width, height }: Size, context: Context): Placement {
  const size = DIRECTIONS[step.direction].x
    ? { width: Math.round((width * HEIGHT) / height / TILE_WIDTH) * TILE_WIDTH, height: HEIGHT }
    : { width: WIDTH, height: Math.round((height * WIDTH) / width) };
  const distance = size.width - WIDTH + size.height - HEIGHT;
  if (distance <= 0) return { ...WINDOW, fit: 'cover' };
  assertLength(distance / step.speed, context.limits);
  assertWithin(context.limits, 'maxPixels', size.width * size.height, 'Scaled to the screen, the picture');
  return { ...WINDOW, ...size, fit: 'fill' };
}

function place(step: PictureStep, picture: Size, context: Context): Placement {
  if (step.op === 'image') return placeImage(step, picture);
  if (step.op === 'pan') return placePan(step, picture, context);
  // Only its colours matter, and any other kernel would mix new ones.
  const size = { width: Math.min(WIDTH, picture.width), height: Math.min(HEIGHT, picture.height) };
  return { ...WINDOW, ...size, fit: 'fill', kernel: 'nearest' };
}

function isOpaque(rgba: Uint8Array): boolean {
  for (let at = 3; at < rgba.length; at += 4) if (rgba[at] < OPAQUE_ALPHA) return false;
  return true;
}

type Scaled = Pick<ScenePicture, 'rgba' | 'opaque'>;

/** One file, which is read once, and scaled once for each size. */
class Source {
  readonly #bytes: Uint8Array;
  readonly #scaled = new Map<string, Scaled>();
  #picture: Picture | undefined;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  async pictureFor(step: PictureStep, context: Context): Promise<ScenePicture> {
    this.#picture ??= await openPicture(this.#bytes, context);
    const { x, y, ...frame } = place(step, this.#picture, context);
    const key = JSON.stringify(frame);
    let scaled = this.#scaled.get(key);
    if (!scaled) {
      context.hold(frame.width * frame.height * HELD_BYTES_PER_PIXEL, "The scene's pictures");
      const { data } = await fitPicture(this.#picture, frame, context);
      scaled = { rgba: share(data), opaque: isOpaque(data) };
      this.#scaled.set(key, scaled);
    }
    return { ...scaled, x, y, width: frame.width, height: frame.height };
  }
}

export async function loadPictures(
  steps: ReadonlyMap<number, PictureStep>,
  attachments: Attachments,
  context: Context,
): Promise<Pictures> {
  const pointerOf = (number: number): string => `/steps/${number}/src`;
  const sources = new Map<string, Source>();
  const uses = [...steps].map(([number, step]) => {
    const source = sources.get(step.src) ?? new Source(attachments.take(step.src, pointerOf(number)));
    sources.set(step.src, source);
    return { number, step, source };
  });
  attachments.assertAllUsed();

  const pictures = new Map<number, ScenePicture>();
  let mostPixels = 0;
  for (const { number, step, source } of uses) {
    const picture = await source.pictureFor(step, context).catch((error) => {
      throw locate(error, pointerOf(number));
    });
    pictures.set(number, picture);
    mostPixels = Math.max(mostPixels, picture.width * picture.height);
  }
  context.hold(mostPixels * CODING_BYTES_PER_PIXEL, "Coding the scene's largest picture");
  return pictures;
}
