import { boundsOf, type Contour, transform } from './contours.ts';
import { type Coverage, rasterize } from './raster.ts';

/** Sideways nudges to try, in pixels. Of two that are equally sharp, the earlier wins. */
const NUDGES = [0, -0.125, 0.125, -0.25, 0.25, -0.375, 0.375, -0.5];
/** Above this size a pixel more or less in a stem does not show. */
const LARGEST_NUDGED_SIZE = 40;
const HALF = 128;
/** What a stroke that lies across two pixels must cover of them together, to be kept. */
const FAINTEST_STROKE = 90;

export interface GridFit {
  readonly size: number;
  /** In ems. */
  readonly advance: number;
  readonly alignmentHeights: readonly number[];
  readonly margin: number;
}

/** A height in ems as pixels, stretched so that each alignment height falls between two rows. */
function fittedHeight(y: number, { size, alignmentHeights }: GridFit): number {
  const below = alignmentHeights.findLastIndex((height) => height <= y);
  if (below < 0) return y * size;
  const from = alignmentHeights[below];
  const to = alignmentHeights.at(below + 1);
  const base = Math.round(from * size);
  if (to === undefined) return base + (y - from) * size;
  return base + ((y - from) / (to - from)) * (Math.round(to * size) - base);
}

function blurOf({ pixels }: Coverage): number {
  let blur = 0;
  for (const pixel of pixels) blur += pixel * (255 - pixel);
  return blur;
}

/** Whether a faint pixel is the crest of a stroke that runs `along`, and would otherwise vanish. */
function isThinStroke(pixels: Uint8Array, index: number, across: number, along: number): boolean {
  const [before, here, after] = [pixels[index - across], pixels[index], pixels[index + across]];
  const isCrest = here > before && here >= after && here + Math.max(before, after) >= FAINTEST_STROKE;
  return isCrest && Math.min(pixels[index - along], pixels[index + along]) * 2 >= here;
}

function threshold(coverage: Coverage): Coverage {
  const { width, pixels } = coverage;
  const isInk = (index: number): boolean =>
    pixels[index] >= HALF || isThinStroke(pixels, index, 1, width) || isThinStroke(pixels, index, width, 1);
  return { ...coverage, pixels: pixels.map((pixel, index) => (pixel > 0 && isInk(index) ? 255 : 0)) };
}

/** A glyph with no grey pixels, as wide as its rounded advance, and placed so that its stems are even. */
export function fitToGrid(contours: readonly Contour[], fit: GridFit): Coverage {
  const { size, advance } = fit;
  const pixelsPerEm = advance * size >= 1 ? Math.round(advance * size) / advance : size;
  const fitted = transform(contours, ({ x, y }) => ({ x: x * pixelsPerEm, y: -fittedHeight(y, fit) }));

  // A glyph that touches its neighbour, as in Arabic, would come apart from it if nudged.
  const { left, right } = boundsOf(contours);
  const isFree = left > 0 && right < advance && size <= LARGEST_NUDGED_SIZE;
  const tries = (isFree ? NUDGES : [0]).map((nudge) => {
    const nudged = transform(fitted, ({ x, y }) => ({ x: x + nudge, y }));
    return rasterize(nudged, Math.max(1, fit.margin));
  });
  return threshold(tries.reduce((best, next) => (blurOf(next) < blurOf(best) ? next : best)));
}
