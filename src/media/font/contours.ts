export interface Point {
  readonly x: number;
  readonly y: number;
}

/** A closed polygon. */
export type Contour = Point[];

/** A step of an SVG path: `M`, `L`, `Q`, `C` or `Z`, with its coordinates. */
interface PathCommand {
  readonly type: string;
  readonly values: readonly number[];
}

const CHORDS_PER_CURVE = 8;
/** No real glyph reaches this far from its origin, and a damaged one must not ask for a huge bitmap. */
export const REACH_EMS = 4;

const withinReach = (ems: number): number => Math.max(-REACH_EMS, Math.min(REACH_EMS, ems));

/** De Casteljau's construction, for a Bézier curve of any degree. */
function pointOnCurve(controls: readonly Point[], t: number): Point {
  if (controls.length === 1) return controls[0];
  const between = controls.slice(1).map((to, index) => {
    const from = controls[index];
    return { x: from.x + (to.x - from.x) * t, y: from.y + (to.y - from.y) * t };
  });
  return pointOnCurve(between, t);
}

/** Turns a glyph's curves into polygons, in ems. */
export function flatten(path: readonly PathCommand[], emsPerUnit: number): Contour[] {
  const contours: Contour[] = [];
  for (const { type, values } of path) {
    const points: Point[] = [];
    for (let index = 0; index < values.length; index += 2) {
      points.push({ x: withinReach(values[index] * emsPerUnit), y: withinReach(values[index + 1] * emsPerUnit) });
    }
    if (type === 'M') contours.push([]);
    const contour = contours[contours.length - 1];
    if (points.length < 2) {
      contour.push(...points);
      continue;
    }
    const controls = [contour[contour.length - 1], ...points];
    for (let chord = 1; chord <= CHORDS_PER_CURVE; chord++) {
      contour.push(pointOnCurve(controls, chord / CHORDS_PER_CURVE));
    }
  }
  return contours;
}

export const transform = (contours: readonly Contour[], move: (point: Point) => Point): Contour[] =>
  contours.map((contour) => contour.map(move));

export interface Bounds {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

export function boundsOf(contours: readonly Contour[]): Bounds {
  if (contours.length === 0) return { left: 0, top: 0, right: 0, bottom: 0 };
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const contour of contours) {
    for (const { x, y } of contour) {
      left = Math.min(left, x);
      right = Math.max(right, x);
      top = Math.min(top, y);
      bottom = Math.max(bottom, y);
    }
  }
  return { left, top, right, bottom };
}
