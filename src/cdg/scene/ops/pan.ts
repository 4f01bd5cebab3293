import { boxOf, TILE_HEIGHT, TILE_WIDTH, type Tile, WINDOW_CELLS } from '../../geometry.ts';
import { commonestIndex } from '../../picture/draft.ts';
import { DIRECTIONS, panDistanceOf, pictureAt, type ScenePicture, type Step } from '../scene.ts';
import type { Stage } from '../stage.ts';
import { modulo, type Point } from '../travel.ts';
import { code, overBackdrop, replaceScreen, warnIfUnseen } from './pictures.ts';
import { checkSmooth, travelOrWarn } from './scroll.ts';

/** Fills the last row of tiles that a pan reaches with copies of the picture's edge, which cost it no colours. */
function inWholeTiles(picture: ScenePicture): ScenePicture {
  const spare = modulo(-picture.height, TILE_HEIGHT);
  if (spare === 0) return picture;
  const above = modulo(picture.y, TILE_HEIGHT);
  const height = picture.height + spare;
  const stride = picture.width * 4;
  const rgba = new Uint8Array(height * stride);
  for (let y = 0; y < height; y++) {
    const from = Math.max(0, Math.min(picture.height - 1, y - above)) * stride;
    rgba.set(picture.rgba.subarray(from, from + stride), y * stride);
  }
  return { ...picture, y: picture.y - above, height, rgba };
}

export function pan(stage: Stage, step: Step<'pan'>): void {
  const smooth = checkSmooth(stage, step);
  const heading = DIRECTIONS[step.direction];
  const loaded = pictureAt(stage.supplies.pictures, stage.step);
  const distance = panDistanceOf(loaded);
  if (distance === 0) {
    const needed = heading.x ? 'wider' : 'taller';
    stage.warn(
      'nothing-to-pan',
      `A pan ${step.direction} needs a picture ${needed} than the screen's 3:2. This one stays still.`,
    );
  }

  warnIfUnseen(stage, loaded, () => stage.backdrop);

  // The window starts over the end that it travels from.
  const picture = inWholeTiles({ ...loaded, x: heading.x < 0 ? -distance : 0, y: heading.y < 0 ? -distance : 0 });
  const sheet = overBackdrop(stage, picture, picture);
  const coded = code(stage, { sheet, ground: { shown: [] }, goal: step.quality ?? 'exact', dither: step.dither }, 0);
  const [first] = sheet.cells;
  const world = ({ x, y }: Point): Tile =>
    coded.tiles[(y / TILE_HEIGHT - first.row) * sheet.columns + x / TILE_WIDTH - first.col];

  const opening = WINDOW_CELLS.map((cell) => world(boxOf(cell)));
  replaceScreen(stage, { ...coded, fill: commonestIndex(opening) }, opening, 'down');
  travelOrWarn(stage, { heading, distance, speed: step.speed, smooth, world });
}
