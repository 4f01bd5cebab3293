import { type Box, boxOf, clip, HEIGHT, inMargin, solidTile, TILE_WIDTH, WIDTH } from '../../geometry.ts';
import { packetsIn, tilePacket } from '../../packet.ts';
import { OPENING } from '../lookahead.ts';
import { blankOverlay, inkOverlay } from '../overlay.ts';
import { areaOf, colorOfHex, DEFAULT_BACKGROUND, type Paint, type Step } from '../scene.ts';
import type { Stage } from '../stage.ts';

/** In a tile's line of six characters, these are unset pixels. */
const UNSET = ' .0-_';

function backdropOf(stage: Stage, paint: Paint | undefined, field: string): number {
  if (typeof paint === 'number') return paint;
  const index = stage.entries.takeBackground(colorOfHex(paint ?? DEFAULT_BACKGROUND));
  if (index === undefined && paint !== undefined) throw stage.noEntryFor(paint, field);
  // A scene that fills the palette, and names no background, did not ask for black.
  return index ?? 0;
}

/** Every scene opens with this, too. */
export function clear(stage: Stage, { color, repeat }: Pick<Step<'clear'>, 'color' | 'repeat'>): void {
  const { entries, lights, needs, scene, surface, timeline } = stage;
  const isOpening = stage.step === OPENING;
  const paint = color ?? scene.background;
  const numbered = [paint, stage.border].reduce<number>(
    (set, each) => (typeof each === 'number' ? set | (1 << each) : set),
    needs.numbered,
  );
  const wasLit = timeline.now > 0 && lights.brightness > 0;
  entries.reset({ ...needs, numbered });
  stage.backdrop = backdropOf(stage, paint, isOpening ? 'background' : 'color');
  const border = stage.border === undefined ? stage.backdrop : stage.indexOf(stage.border, isOpening ? 'border' : '');
  for (const index of [stage.backdrop, border]) entries.hold(index, lights.colors[index]);
  entries.reserve({ ...needs, numbered });

  // Neither the old picture nor the new backdrop may flash up while the screen is meant to be dark.
  if (needs.dark) lights.brightness = 0;
  if (needs.dark && wasLit) timeline.loadPalette();
  surface.preset(stage.backdrop, border, repeat);
  if (!needs.dark) lights.brightness = 1;
  timeline.loadPalette();
  surface.mend();

  stage.cursor = { row: 0, col: 0 };
  stage.printed.clear();
  stage.staged.clear();
}

export function border(stage: Stage, { color }: Step<'border'>): void {
  stage.border = color;
  stage.surface.setBorder(stage.ink(color, 'color'));
  stage.surface.mend();
}

export function wait({ timeline }: Stage, { seconds = 0, packets = packetsIn(seconds) }: Step<'wait'>): void {
  timeline.waitUntil(timeline.now + packets);
}

export function warnIfClipped(stage: Stage, box: Box): void {
  const { width, height } = clip(box);
  if (width === box.width && height === box.height) return;
  const place = `${box.width} x ${box.height} pixels at (${box.x}, ${box.y})`;
  stage.warn('off-screen', `The ${place} reach past the 288 x 192 window, and are cut at its edge.`);
}

export function rect(stage: Stage, step: Step<'rect'>): void {
  const box = areaOf(step);
  warnIfClipped(stage, box);
  const overlay = blankOverlay(box);
  const index = stage.ink(step.color, 'color');
  inkOverlay(overlay, box, index);
  if (overlay.width === WIDTH && overlay.height === HEIGHT)
    stage.surface.presetIfCheaper(index, () => solidTile(index));
  stage.surface.stamp(overlay);
}

function lineOf(pixels: number | string): number {
  if (typeof pixels === 'number') return pixels;
  return [...pixels].slice(0, TILE_WIDTH).reduce((line, mark) => (line << 1) | (UNSET.includes(mark) ? 0 : 1), 0);
}

export function tile(stage: Stage, { row, col, colors, pixels, xor }: Step<'tile'>): void {
  const cell = { row, col };
  const inks = colors.map((paint, at) => stage.ink(paint, `colors/${at}`, xor));
  if (xor) stage.surface.mend([cell]);
  stage.timeline.send(tilePacket(cell, inks, pixels.map(lineOf), xor));
  const { x, y } = boxOf(cell);
  if (inMargin(cell)) stage.staged.set(`${x},${y}`, stage.screen.tile(cell).slice());
}
