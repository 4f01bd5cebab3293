import { boundsOf, type Contour, type Point } from './contours.ts';

/** How much of each pixel a shape covers, from 0 to 255. */
export interface Coverage {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
  readonly pixels: Uint8Array;
}

/** Notes how the coverage changes along one row, where an edge falls by `drop` between `left` and `right`. */
function addCrossing(changes: Float32Array, rowStart: number, left: number, right: number, drop: number): void {
  for (let column = Math.floor(left); column <= right; column++) {
    const from = Math.max(left, column);
    const to = Math.min(right, column + 1);
    const share = right > left ? (drop * (to - from)) / (right - left) : drop;
    const uncovered = (from + to) / 2 - column;
    changes[rowStart + column] += share * (1 - uncovered);
    changes[rowStart + column + 1] += share * uncovered;
  }
}

function addEdge(changes: Float32Array, stride: number, from: Point, to: Point): void {
  if (from.y === to.y) return;
  const winding = from.y < to.y ? 1 : -1;
  const top = Math.min(from.y, to.y);
  const bottom = Math.max(from.y, to.y);
  const slope = (to.x - from.x) / (to.y - from.y);
  for (let row = Math.floor(top); row < bottom; row++) {
    const upper = Math.max(top, row);
    const lower = Math.min(bottom, row + 1);
    const upperX = Math.max(0, from.x + (upper - from.y) * slope);
    const lowerX = Math.max(0, from.x + (lower - from.y) * slope);
    addCrossing(changes, row * stride, Math.min(upperX, lowerX), Math.max(upperX, lowerX), winding * (lower - upper));
  }
}

/** The exact area that polygons cover in each pixel, with an empty margin around them. */
export function rasterize(contours: readonly Contour[], margin: number): Coverage {
  const bounds = boundsOf(contours);
  const left = Math.floor(bounds.left) - margin;
  const top = Math.floor(bounds.top) - margin;
  const width = Math.ceil(bounds.right) + margin - left;
  const height = Math.ceil(bounds.bottom) + margin - top;
  const stride = width + 2;
  const changes = new Float32Array(stride * height);
  for (const contour of contours) {
    const points = contour.map(({ x, y }) => ({ x: x - left, y: y - top }));
    for (let index = 0; index < points.length; index++) {
      addEdge(changes, stride, points[index], points[(index + 1) % points.length]);
    }
  }
  const pixels = new Uint8Array(width * height);
  for (let y = 0; y < height; y++) {
    let area = 0;
    for (let x = 0; x < width; x++) {
      area += changes[y * stride + x];
      pixels[y * width + x] = Math.round(255 * Math.min(1, Math.abs(area)));
    }
  }
  return { left, top, width, height, pixels };
}

/** Lifts each pixel of `target` to at least that of `source`, moved by `shift`. */
function raise(target: Uint8Array, source: Uint8Array, shift: number): void {
  const end = Math.min(source.length, source.length - shift);
  for (let index = Math.max(0, -shift); index < end; index++) {
    if (source[index] > target[index + shift]) target[index + shift] = source[index];
  }
}

/** The shape widened by a disc. It must have a margin of `radius`. */
export function grow({ width, pixels }: Coverage, radius: number): Uint8Array {
  const grown = pixels.slice();
  // The disc is laid down row by row from its poles, as the shape widened by that row's half-width.
  const widened = pixels.slice();
  let reach = 0;
  for (let dy = radius; dy >= 0; dy--) {
    // The extra half pixel takes in the diagonals at radius 1, without which the outline has gaps.
    while (Math.hypot(reach + 1, dy) <= radius + 0.5) {
      reach++;
      for (const shift of [-reach, reach]) raise(widened, pixels, shift);
    }
    for (const shift of new Set([-dy, dy])) raise(grown, widened, shift * width);
  }
  return grown;
}
