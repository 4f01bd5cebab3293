import type { DrawnLine, TextStyle } from '../../../core/typesetter.ts';
import { type Box, clip, HEIGHT, TILE_HEIGHT, TILE_WIDTH } from '../../geometry.ts';
import { expandTabs, tidy } from '../characters.ts';
import { blankOverlay, inkOverlay } from '../overlay.ts';
import { areaOf, type Paint, type Step } from '../scene.ts';
import type { Stage } from '../stage.ts';
import type { Point } from '../travel.ts';

const SIZE_PER_OUTLINE_PIXEL = 24;
/** The share of a line's spare room that lies to its left. */
const ALIGNMENTS = { left: 0, center: 0.5, right: 1 };

export const inkBoxOf = (box: Point, { left, top, width, height }: DrawnLine): Box => ({
  x: box.x + left,
  y: box.y + top,
  width,
  height,
});

function enclose(boxes: readonly Box[]): Box {
  if (boxes.length === 0) return { x: 0, y: 0, width: 0, height: 0 };
  const x = Math.min(...boxes.map((box) => box.x));
  const y = Math.min(...boxes.map((box) => box.y));
  const right = Math.max(...boxes.map((box) => box.x + box.width));
  return { x, y, width: right - x, height: Math.max(...boxes.map((box) => box.y + box.height)) - y };
}

interface PlacedLine {
  readonly box: Box;
  readonly ink: DrawnLine;
}

type Lettered = Pick<Step<'text'>, 'size' | 'outline' | 'align'>;

export function styleOf({ size = TILE_HEIGHT, outline }: Omit<Lettered, 'align'>): TextStyle {
  return {
    size,
    crisp: true,
    outlinePx: outline === 'none' ? 0 : Math.max(1, Math.round(size / SIZE_PER_OUTLINE_PIXEL)),
  };
}

export function indentOf({ size, align }: Lettered, spareWidth: number): number {
  // On the grid, a character of the 6x12 font is one packet.
  const grid = size === undefined ? TILE_WIDTH : 1;
  return Math.floor((Math.max(0, spareWidth) * ALIGNMENTS[align]) / grid) * grid;
}

/** Only what can reach the screen is set and drawn. */
function typeset(stage: Stage, step: Step<'text'>): PlacedLine[] {
  const proportional = step.size !== undefined;
  const style = styleOf(step);
  const font = stage.supplies.font(proportional);
  const area = areaOf(step);
  const height = font.lineHeight(style);
  const balance = proportional && step.align === 'center';
  const maxLines = Math.ceil((HEIGHT - area.y) / height);
  const whole = expandTabs(tidy(step.text, proportional));
  const lines = font.wrap(whole, style, { width: area.width, balance, maxLines: maxLines + 1 });

  const placed: PlacedLine[] = [];
  let fits = whole.slice(lines[maxLines]?.start ?? whole.length).trim() === '';
  for (const [number, line] of lines.slice(0, maxLines).entries()) {
    const indent = indentOf(step, area.width - line.width);
    const box = { x: area.x + indent, y: area.y + number * height, width: line.width, height };
    // Ink may hang below its box, but not by a whole line.
    if (box.y + 2 * height < 0) {
      fits &&= line.text.trim() === '';
      continue;
    }
    const ink = font.draw(line, style, stage.pointer('text'), -box.x);
    fits &&= !ink.clusters.some(({ start, end, right }) => box.x + right < 0 && line.text.slice(start, end).trim());
    // An accent or an overhang may lose a pixel at the edge of the window without the text being at fault.
    const needed = proportional ? clip(inkBoxOf(box, ink), box) : box;
    const visible = clip(needed);
    fits &&= visible.width * visible.height === needed.width * needed.height;
    placed.push({ box, ink });
  }
  if (!fits)
    stage.warn('text-overflow', 'The text runs off the screen and is cut. Shorten it, move it or make it smaller.');
  return placed;
}

export function text(stage: Stage, step: Step<'text'>): void {
  const lines = typeset(stage, step);
  const inkOf = (paint: Paint, field: string): number => stage.ink(paint, field, step.xor);
  const overlay = blankOverlay(enclose(lines.flatMap(({ box, ink }) => [box, inkBoxOf(box, ink)])), step.xor);
  if (step.background !== undefined) {
    const background = inkOf(step.background, 'background');
    for (const { box } of lines) inkOverlay(overlay, box, background);
  }
  if (step.outline !== 'none') {
    const outline = inkOf(step.outline, 'outline');
    for (const { box, ink } of lines) inkOverlay(overlay, inkBoxOf(box, ink), outline, ink.outline);
  }
  const color = inkOf(step.color, 'color');
  for (const { box, ink } of lines) inkOverlay(overlay, inkBoxOf(box, ink), color, ink.fill);
  stage.surface.stamp(overlay);
}
