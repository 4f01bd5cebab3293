// Moves the window across a world of tiles. Memory is a torus one tile larger than the window on each side, so the
// strip that is about to be seen is painted in the margin, and scroll copies bring it in.
import {
  type Cell,
  cellsOf,
  HEIGHT,
  MEMORY_COLUMNS,
  MEMORY_ROWS,
  TILE_HEIGHT,
  TILE_WIDTH,
  type Tile,
  WIDTH,
} from '../geometry.ts';
import { PACKETS_PER_SECOND, scrollPacket } from '../packet.ts';
import type { Stage } from './stage.ts';

/** In pixels from where the window's top left was at the start. */
export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Journey {
  /** The way that the view goes: -1, 0 or 1 on each axis. */
  readonly heading: Point;
  /** In pixels on each axis, and pixels a second. */
  readonly distance: number;
  readonly speed: number;
  /** Pixel by pixel, or else by tiles. By tiles, it must start aligned. */
  readonly smooth: boolean;
  /** The tile whose top left lies at a point. */
  readonly world: (point: Point) => Tile;
}

type Axis = keyof Point;

const TILE = { x: TILE_WIDTH, y: TILE_HEIGHT };
const VIEW = { x: WIDTH, y: HEIGHT };
/** The most packets that one tile takes. */
const TILE_PACKETS = 4;

export const modulo = (value: number, period: number): number => ((value % period) + period) % period;

class Traveller {
  readonly #stage: Stage;
  readonly #journey: Journey;
  readonly #view = { x: 0, y: 0 };
  /** Where the strip that was painted last lies on each axis. */
  readonly #painted = { x: Number.NaN, y: Number.NaN };
  /** Tiles of the strips after those, which a standard player lets us paint while the window moves. */
  readonly #ahead: Record<Axis, Point[]> = { x: [], y: [] };

  constructor(stage: Stage, journey: Journey) {
    this.#stage = stage;
    this.#journey = journey;
  }

  /** Takes the view so far along the journey, no sooner than packet `due`. */
  goTo(travelled: number, due: number): void {
    const { heading, world } = this.#journey;
    const { anyPlayer, screen, surface, timeline } = this.#stage;
    if (anyPlayer && heading.x && travelled % TILE_WIDTH) {
      // Without horizontal offsets, only painting can move the picture by less than a tile.
      timeline.waitUntil(due);
      const [x, y] = [heading.x * travelled, heading.y * travelled];
      surface.repaint(({ row, col }) => world({ x: x + col * TILE_WIDTH, y: y + row * TILE_HEIGHT }));
      return;
    }
    // In this order, a diagonal journey moves sideways only while there is no vertical offset.
    const axes: Axis[] = screen.offsetY ? ['y', 'x'] : ['x', 'y'];
    for (const axis of axes) {
      if (!heading[axis]) continue;
      this.#paintStrip(axis, heading[axis] * travelled);
      this.#paintAhead(due);
      timeline.waitUntil(due);
      this.#move(axis, heading[axis] * travelled);
    }
  }

  get #offset(): Point {
    return { x: this.#stage.screen.offsetX, y: this.#stage.screen.offsetY };
  }

  /** Where memory's cell (0, 0) lies in the world. */
  get #origin(): Point {
    return { x: this.#view.x - this.#offset.x, y: this.#view.y - this.#offset.y };
  }

  #cellAt({ x, y }: Point): Cell {
    const origin = this.#origin;
    return {
      row: modulo((y - origin.y) / TILE_HEIGHT + 1, MEMORY_ROWS) - 1,
      col: modulo((x - origin.x) / TILE_WIDTH + 1, MEMORY_COLUMNS) - 1,
    };
  }

  /** Where the strip lies that the leading edge of the view is in, when the view is at `place` on an axis. */
  #edgeAt(axis: Axis, place: number): number {
    const leading = place + (this.#journey.heading[axis] > 0 ? VIEW[axis] - 1 : 0);
    return leading - modulo(leading - this.#origin[axis], TILE[axis]);
  }

  #stripAt(axis: Axis, edge: number): Point[] {
    const { x, y } = this.#offset;
    const origin = this.#origin;
    return axis === 'y'
      ? cellsOf({ x, y: 0, width: WIDTH, height: 1 }).map(({ col }) => ({ x: origin.x + col * TILE_WIDTH, y: edge }))
      : cellsOf({ x: 0, y, width: 1, height: HEIGHT }).map(({ row }) => ({ x: edge, y: origin.y + row * TILE_HEIGHT }));
  }

  #paintStrip(axis: Axis, place: number): void {
    const { heading, distance, world } = this.#journey;
    const { anyPlayer, surface } = this.#stage;
    const edge = this.#edgeAt(axis, place);
    if (edge === this.#painted[axis]) return;
    const strip = this.#stripAt(axis, edge);
    if (anyPlayer && !surface.aligned && !strip.every((point) => surface.shows(this.#cellAt(point), world(point)))) {
      surface.realign();
      this.#paintStrip(axis, place);
      return;
    }
    for (const point of strip) surface.paint(this.#cellAt(point), world(point));
    this.#painted[axis] = edge;
    const isLast = edge === this.#edgeAt(axis, heading[axis] * distance);
    this.#ahead[axis] = anyPlayer || isLast ? [] : this.#stripAt(axis, edge + heading[axis] * TILE[axis]);
  }

  #paintAhead(deadline: number): void {
    const { surface, timeline } = this.#stage;
    while (timeline.now + TILE_PACKETS <= deadline) {
      const point = this.#ahead.x.pop() ?? this.#ahead.y.pop();
      if (!point) return;
      surface.paint(this.#cellAt(point), this.#journey.world(point));
    }
  }

  #move(axis: Axis, place: number): void {
    const shift = { ...this.#offset, [axis]: place - this.#origin[axis] };
    this.#view[axis] = place;
    this.#stage.timeline.send(
      scrollPacket({
        cols: -Math.floor(shift.x / TILE_WIDTH),
        rows: -Math.floor(shift.y / TILE_HEIGHT),
        offsetX: modulo(shift.x, TILE_WIDTH),
        offsetY: modulo(shift.y, TILE_HEIGHT),
      }),
    );
  }
}

/** Makes a journey, and returns how many packets longer than its speed allows it took. */
export function travel(stage: Stage, journey: Journey): number {
  const { heading, distance, speed, smooth } = journey;
  const { timeline } = stage;
  const traveller = new Traveller(stage, journey);
  const leg = heading.x ? TILE_WIDTH : TILE_HEIGHT;
  const stride = smooth ? 1 : leg;
  const packetsPerPixel = PACKETS_PER_SECOND / speed;
  const start = timeline.now;
  let delay = 0;
  for (let travelled = 0; travelled < distance; ) {
    // Painting holds up a leg's first move; the others then share the time that is left.
    const legEnd = Math.min(distance, travelled + leg);
    const deadline = start + delay + Math.round(legEnd * packetsPerPixel);
    while (travelled < legEnd) {
      const pixels = Math.min(stride, legEnd - travelled);
      const due = timeline.now + Math.round(((deadline - timeline.now) * pixels) / (legEnd - travelled));
      travelled += pixels;
      traveller.goTo(travelled, due - (heading.x && heading.y ? 2 : 1));
    }
    delay += Math.max(0, timeline.now - deadline);
  }
  return delay;
}
