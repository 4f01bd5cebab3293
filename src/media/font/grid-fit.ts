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
  /** Its script joins letters, so that it must not be moved away from a neighbour that it touches. */
  readonly mayJoin: boolean;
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

/** Sets the marks that float above a letter on a row's edge, a row clear of it. Here y is in pixels, downwards. */
function withSeatedAccents(contours: Contour[], xHeightPx: number): Contour[] {
  const accents = contours.filter((contour) => boundsOf([contour]).bottom < -xHeightPx);
  const body = contours.filter((contour) => !accents.includes(contour));
  const { bottom } = boundsOf(accents);
  const { top } = boundsOf(body);
  if (bottom >= top) return contours;
  const shift = Math.min(Math.round(bottom), Math.round(top) - 1) - bottom;
  return [...body, ...transform(accents, ({ x, y }) => ({ x, y: y + shift }))];
}

function blurOf({ pixels }: Coverage): number {
  let blur = 0;
  for (const pixel of pixels) blur += pixel * (255 - pixel);
  return blur;
}

/** Whether a faint pixel is the crest of a stroke that runs `along`, and would otherwise vanish. */
function isThinStroke(pixels: Uint8Array, index: number, across: number, along: number): boolean {
  const [before, here, after] = [pixels[index - across], pixels[index], pixels[index + across]];
  const isCrest = here > before && here >= after && here > 2 * Math.min(before, after);
  if (!isCrest || here + Math.max(before, after) < FAINTEST_STROKE) return false;
  const goesOn = (steps: number): boolean => pixels[index + steps * along] * 2 >= here;
  const isFaint = (steps: number): boolean => goesOn(steps) && pixels[index + steps * along] < HALF;
  // Fewer than three faint pixels in a row are the gap between two marks.
  const isLong = (isFaint(-1) && (isFaint(-2) || isFaint(1))) || (isFaint(1) && isFaint(2));
  return goesOn(-1) && goesOn(1) && isLong;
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
  const scaled = transform(contours, ({ x, y }) => ({ x: x * pixelsPerEm, y: -fittedHeight(y, fit) }));
  const fitted = withSeatedAccents(scaled, Math.round((fit.alignmentHeights[1] ?? Infinity) * size));

  const { left, right } = boundsOf(contours);
  const isFree = (!fit.mayJoin || (left > 0 && right < advance)) && size <= LARGEST_NUDGED_SIZE;
  const tries = (isFree ? NUDGES : [0]).map((nudge) => {
    const nudged = transform(fitted, ({ x, y }) => ({ x: x + nudge, y }));
    const coverage = rasterize(nudged, Math.max(1, fit.margin));
    return { coverage, blur: blurOf(coverage) };
  });
  return threshold(tries.reduce((best, next) => (next.blur < best.blur ? next : best)).coverage);
}
