import { HEIGHT, solidTile, TILE_HEIGHT, TILE_PIXELS, TILE_WIDTH, type Tile, WIDTH } from '../../geometry.ts';
import { PACKETS_PER_SECOND } from '../../packet.ts';
import { DIRECTIONS, distanceOf, isSmooth, type Motion, type Step } from '../scene.ts';
import type { Stage } from '../stage.ts';
import { type Journey, modulo, type Point, travel } from '../travel.ts';

/** A journey is called slow when it overruns by this share of its time, and by this long. */
const SLOW_SHARE = 0.1;
const SLOW_SECONDS = 0.1;

/** Whether a step moves pixel by pixel. Refuses one that asks to, where the players cannot. */
export function checkSmooth(stage: Stage, motion: Motion): boolean {
  if (motion.smooth && DIRECTIONS[motion.direction].x !== 0)
    stage.needStandard('smooth sideways motion', 'smooth', 'Leave out "smooth" to move six pixels at a time');
  return isSmooth(motion, stage.scene.players);
}

/** Travels, and warns if the packets could not keep up with the speed. */
export function travelOrWarn(stage: Stage, journey: Journey): void {
  const { distance, speed } = journey;
  const lateSeconds = travel(stage, journey) / PACKETS_PER_SECOND;
  if (lateSeconds <= Math.max(SLOW_SECONDS, (SLOW_SHARE * distance) / speed)) return;
  const reached = (distance / (distance / speed + lateSeconds)).toFixed(1);
  stage.warn(
    'slow-scroll',
    `Drawing holds the speed to ${reached} pixels a second, not ${speed}. Lower it, or draw less.`,
  );
}

/** The window as it is now, with `fill` all around it, or else copies of itself. */
function surroundings(window: Uint8Array, fill: number | undefined): Journey['world'] {
  return (point) => {
    const tile = new Uint8Array(TILE_PIXELS);
    for (let y = point.y, to = 0; y < point.y + TILE_HEIGHT; y++) {
      const line = modulo(y, HEIGHT) * WIDTH;
      for (let x = point.x; x < point.x + TILE_WIDTH; x++) {
        const isInside = x >= 0 && x < WIDTH && y >= 0 && y < HEIGHT;
        tile[to++] = isInside || fill === undefined ? window[line + modulo(x, WIDTH)] : fill;
      }
    }
    return tile;
  };
}

export function scroll(stage: Stage, step: Step<'scroll'>): void {
  const { screen, staged, surface } = stage;
  const smooth = checkSmooth(stage, step);
  const distance = distanceOf(step);
  const fill = step.color === undefined ? stage.backdrop : stage.ink(step.color, 'color');
  if (!smooth) surface.realign();

  // From whole tiles to whole tiles, nothing that is in the window now is painted again unless it wraps.
  const blank = solidTile(fill);
  const isPlain = !step.wrap && surface.aligned && distance % TILE_WIDTH === 0;
  const around = isPlain ? () => blank : surroundings(screen.window(), step.wrap ? undefined : fill);
  const world = (point: Point): Tile => (staged.size > 0 && staged.get(`${point.x},${point.y}`)) || around(point);
  const { x, y } = DIRECTIONS[step.direction];
  travelOrWarn(stage, { heading: { x: -x, y: -y }, distance, speed: step.speed, smooth, world });
  staged.clear();
}
