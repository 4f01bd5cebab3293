// Decodes a scene's pictures, each at the size that its step shows it.

import { type Box, HEIGHT, TILE_WIDTH, WIDTH, WINDOW } from '../../cdg/geometry.ts';
import { assertLength, travelSeconds } from '../../cdg/scene/length.ts';
import { areaOf, DIRECTIONS, panDistanceOf, type Step } from '../../cdg/scene/scene.ts';
import type { Context } from '../../core/context.ts';
import { assertWithin } from '../../core/limits.ts';
import { getOrMake } from '../../core/maps.ts';
import { paced } from '../../core/parallel.ts';
import { locate } from '../../core/problem.ts';
import { share } from '../../core/task.ts';
import { fitPicture, pictureSize } from '../../media/picture/fit.ts';
import type { Frame } from '../../media/picture/frame.ts';
import type { Size } from '../../media/picture/pixels.ts';
import type { Attachments } from '../../pipeline/attachments.ts';
import { itemsOf } from '../../pipeline/shared-list.ts';
import type { PictureStep, ScaledPictures, Survey } from './scene-tasks.ts';

/** Each picture is held as RGBA. The coder's sheet and drafts exist for one at a time. */
const HELD_BYTES_PER_PIXEL = 4;
const CODING_BYTES_PER_PIXEL = 24;

type Placement = Box & Frame;

const pixelsIn = ({ width, height }: Size): number => width * height;

/** `contain` is worked out here, so that margins are not mistaken for transparency in the picture. */
function placeImage(step: Step<'image'>, { width, height }: Size): Placement {
  const area = areaOf(step);
  const { fit, focus } = step;
  if (fit !== 'contain') return { ...area, fit, focus };
  const factor = Math.min(area.width / width, area.height / height);
  const size = { width: Math.max(1, Math.round(width * factor)), height: Math.max(1, Math.round(height * factor)) };
  const x = area.x + Math.floor((area.width - size.width) / 2);
  return { ...size, x, y: area.y + Math.floor((area.height - size.height) / 2), fit: 'fill', focus };
}

/** As wide or as high as the screen. Sideways it is made whole tiles long, as most players can go no finer. */
function placePan(step: Step<'pan'>, { width, height }: Size): Placement {
  const size = DIRECTIONS[step.direction].x
    ? { width: Math.round((width * HEIGHT) / height / TILE_WIDTH) * TILE_WIDTH, height: HEIGHT }
    : { width: WIDTH, height: Math.round((height * WIDTH) / width) };
  return panDistanceOf(size) > 0 ? { ...WINDOW, ...size, fit: 'fill' } : { ...WINDOW, fit: 'cover' };
}

function place(step: PictureStep, picture: Size): Placement {
  if (step.op === 'image') return placeImage(step, picture);
  if (step.op === 'pan') return placePan(step, picture);
  // Only its colours matter, and any other kernel would mix new ones.
  const size = { width: Math.min(WIDTH, picture.width), height: Math.min(HEIGHT, picture.height) };
  return { ...WINDOW, ...size, fit: 'fill', kernel: 'nearest' };
}

/** A step's picture, measured and placed but not yet scaled. Steps with the same `src` share one `file`. */
interface Use {
  readonly number: number;
  readonly file: Uint8Array;
  readonly placement: Placement;
}

export interface PicturePlan {
  readonly uses: readonly Use[];
  /** The least time that all the pans take. */
  readonly panSeconds: number;
}

const pointerOf = (number: number): string => `/steps/${number}/src`;

/** Measures each file once, and refuses pans that are too long or too large before any picture is scaled. */
export async function planPictures(
  { pictureSteps, players }: Survey,
  attachments: Attachments,
  context: Context,
): Promise<PicturePlan> {
  const steps: { number: number; step: PictureStep; bytes: Uint8Array }[] = [];
  for await (const [number, step] of paced(itemsOf(pictureSteps), context.signal))
    steps.push({ number, step, bytes: attachments.take(step.src, pointerOf(number)) });
  attachments.assertAllUsed();

  const sizes = new Map<Uint8Array, Size>();
  const uses: Use[] = [];
  let panSeconds = 0;
  for await (const { number, step, bytes } of paced(steps, context.signal)) {
    try {
      const size = sizes.get(bytes) ?? (await pictureSize(bytes, context));
      sizes.set(bytes, size);
      const placement = place(step, size);
      uses.push({ number, file: bytes, placement });
      if (step.op !== 'pan') continue;
      panSeconds += travelSeconds(step, panDistanceOf(placement), players);
      assertLength(panSeconds, context.limits);
      assertWithin(context.limits, 'maxPixels', pixelsIn(placement), 'Scaled to the screen, the picture');
    } catch (error) {
      throw locate(error, pointerOf(number));
    }
  }
  return { uses, panSeconds };
}

type Scaled = ScaledPictures['scaled'][number];

async function scale(file: Uint8Array, frame: Frame, context: Context): Promise<Scaled> {
  context.hold(pixelsIn(frame) * HELD_BYTES_PER_PIXEL, "Scaling the scene's pictures");
  const { data } = await fitPicture(file, frame, context);
  return { rgba: share(data), width: frame.width, height: frame.height };
}

/** Scales each picture once for each size that it is shown at. */
export async function loadPictures({ uses }: PicturePlan, context: Context): Promise<ScaledPictures> {
  const mostPixels = uses.reduce((most, { placement }) => Math.max(most, pixelsIn(placement)), 0);
  context.hold(mostPixels * CODING_BYTES_PER_PIXEL, "Coding the scene's largest picture");

  const indices = new Map<Uint8Array, Map<string, number>>();
  const pictures = { scaled: [] as Scaled[], uses: new Float64Array(4 * uses.length) };
  for await (const [at, { number, file, placement }] of paced(uses.entries(), context.signal)) {
    const { x, y, ...frame } = placement;
    const key = JSON.stringify(frame);
    const sizes = getOrMake(indices, file, () => new Map<string, number>());
    try {
      const index = sizes.get(key) ?? pictures.scaled.push(await scale(file, frame, context)) - 1;
      sizes.set(key, index);
      pictures.uses.set([number, index, x, y], 4 * at);
    } catch (error) {
      throw locate(error, pointerOf(number));
    }
  }
  return pictures;
}
