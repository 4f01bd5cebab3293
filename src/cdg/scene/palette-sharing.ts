import { type Box, clip } from '../geometry.ts';
import { coversScreen, type Pictures, pictureAt, type ScenePicture, type Step } from './scene.ts';

/** The later pictures that one has to share the palette with. */
export interface PaletteSharers {
  /** Those that will all be on the screen with it. */
  readonly together: readonly ScenePicture[];
  /** Whether one of those is replaced while it stays. */
  readonly outlastsOthers: boolean;
}

/** Looking no further ahead than this keeps the work linear in the steps. */
const MAX_PICTURES = 15;
const MAX_STEPS = 200;

function hides(later: ScenePicture, earlier: Box): boolean {
  const { width, height } = clip(later, earlier);
  return later.opaque && width === earlier.width && height === earlier.height;
}

/** For the picture of step `number`. */
export function paletteSharers(steps: readonly Step[], pictures: Pictures, number: number): PaletteSharers {
  const picture = pictureAt(pictures, number);
  const together: ScenePicture[] = [];
  for (const [offset, step] of steps.slice(number + 1, number + 1 + MAX_STEPS).entries()) {
    if (step.op === 'clear' || step.op === 'pan' || together.length === MAX_PICTURES) break;
    if (step.op !== 'image') continue;
    const later = pictureAt(pictures, number + 1 + offset);
    if (coversScreen(step, later) || hides(later, picture)) break;
    if (together.some((earlier) => hides(later, earlier))) return { together, outlastsOthers: true };
    together.push(later);
  }
  return { together, outlastsOthers: false };
}
