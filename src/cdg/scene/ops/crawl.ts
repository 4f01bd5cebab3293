// Text of any length that crosses the screen. Each line is drawn only as it comes into view.

import { getOrMake } from '../../../core/maps.ts';
import { firstWhere } from '../../../core/search.ts';
import type { DrawnLine, TextLine, TextStyle, Typesetter, WrapOptions } from '../../../core/typesetter.ts';
import { HEIGHT, solidTile, TILE_HEIGHT, TILE_WIDTH, type Tile, WIDTH } from '../../geometry.ts';
import { expandTabs, tidy } from '../characters.ts';
import { inkOverlay } from '../overlay.ts';
import { DIRECTIONS, type Step } from '../scene.ts';
import type { Stage } from '../stage.ts';
import type { Point } from '../travel.ts';
import { checkSmooth, travelOrWarn } from './scroll.ts';
import { indentOf, inkBoxOf, styleOf } from './text.ts';

/** Text is wrapped so many characters at a time, since shaping takes a few hundred bytes for each. */
const BATCH_CHARACTERS = 8000;
/** A ticker is made of pieces this wide, and its line ends are gaps. */
const PIECE_WIDTH = 1200;
const TICKER_GAP = '    ';
const MARGIN = TILE_WIDTH;

/** A line, with the top left of its box in the world. */
interface Placed extends Point {
  readonly line: TextLine;
}

interface Layout {
  /** Rising along `axis`. */
  readonly lines: readonly Placed[];
  readonly axis: keyof Point;
  readonly length: number;
}

function* wrapped(text: string, font: Typesetter, style: TextStyle, options: WrapOptions): Generator<TextLine> {
  for (let from = 0; from < text.length; ) {
    const lines = font.wrap(text.slice(from, from + BATCH_CHARACTERS), style, options);
    // The last line of a batch may be cut short, so it opens the next.
    const next = from + BATCH_CHARACTERS < text.length && lines.length > 1 ? lines.pop() : undefined;
    for (const line of lines) yield { ...line, start: from + line.start };
    from += next?.start || BATCH_CHARACTERS;
  }
}

function credits(step: Step<'crawl'>, text: string, font: Typesetter, style: TextStyle): Layout {
  const { align = 'center' } = step;
  const width = WIDTH - 2 * MARGIN;
  const height = font.lineHeight(style);
  const balance = step.size !== undefined && align === 'center';
  const lines = Array.from(wrapped(expandTabs(text), font, style, { width, balance }), (line, number) => ({
    line,
    x: MARGIN + indentOf({ ...step, align }, width - line.width),
    y: HEIGHT + number * height,
  }));
  return { lines, axis: 'y', length: lines.length * height };
}

function ticker(step: Step<'crawl'>, whole: string, font: Typesetter, style: TextStyle): Layout {
  const text = whole.trim().replace(/[\n\t]+/g, TICKER_GAP);
  const widthOf = (part: string): number => font.wrap(part, style, { width: Infinity })[0].width;
  const spaceWidth = widthOf('. .') - widthOf('..');
  const padding = widthOf('');
  const grid = step.size === undefined ? TILE_HEIGHT : 1;
  const y = step.y ?? Math.floor((HEIGHT - font.lineHeight(style)) / 2 / grid) * grid;
  let [x, end] = [0, 0];
  const pieces = Array.from(wrapped(text, font, style, { width: PIECE_WIDTH }), (line) => {
    const left = x + (line.start - end) * spaceWidth;
    [x, end] = [left + line.width - padding, line.start + line.text.length];
    return { line, left };
  });
  const length = x + padding;
  const origin = step.direction === 'left' ? WIDTH : -Math.ceil(length / TILE_WIDTH) * TILE_WIDTH;
  const lines = pieces[0]?.line.rightToLeft
    ? pieces.reverse().map(({ line, left }) => ({ line, x: origin + length - left - line.width, y }))
    : pieces.map(({ line, left }) => ({ line, x: origin + left, y }));
  return { lines, axis: 'x', length };
}

/** The line whose box a place lies in, and those on either side, whose ink may reach over. */
function linesNear({ lines, axis }: Layout, point: Point): readonly Placed[] {
  const low = firstWhere(lines.length, (at) => lines[at][axis] > point[axis]);
  return lines.slice(Math.max(0, low - 2), low + 2);
}

export function crawl(stage: Stage, step: Step<'crawl'>): void {
  const proportional = step.size !== undefined;
  const font = stage.supplies.font(proportional);
  const style = styleOf(step);
  const layout = (step.direction === 'up' ? credits : ticker)(step, tidy(step.text, proportional), font, style);
  const [first] = layout.lines;
  const isCut = first && layout.axis === 'x' && (first.y < 0 || first.y + font.lineHeight(style) > HEIGHT);
  if (isCut)
    stage.warn('text-overflow', 'The ticker runs off the top or the bottom of the screen. Change "y" or "size".');

  const outline = step.outline === 'none' ? undefined : stage.ink(step.outline, 'outline');
  const color = stage.ink(step.color, 'color');
  const drawn = new Map<Placed, DrawnLine>();
  const world = (point: Point): Tile => {
    const near = linesNear(layout, point);
    for (const placed of drawn.keys()) if (drawn.size > 2 * near.length && !near.includes(placed)) drawn.delete(placed);
    const inks = near.map((placed) =>
      getOrMake(drawn, placed, () => font.draw(placed.line, style, stage.pointer('text'))),
    );
    const tile = { ...point, width: TILE_WIDTH, height: TILE_HEIGHT, xor: false, indices: solidTile(stage.backdrop) };
    if (outline !== undefined)
      for (const [at, ink] of inks.entries()) inkOverlay(tile, inkBoxOf(near[at], ink), outline, ink.outline);
    for (const [at, ink] of inks.entries()) inkOverlay(tile, inkBoxOf(near[at], ink), color, ink.fill);
    return tile.indices;
  };

  // A tile more takes away what overhangs the last line, and leaves the window on memory's tiles.
  const [view, tile] = layout.axis === 'x' ? [WIDTH, TILE_WIDTH] : [HEIGHT, TILE_HEIGHT];
  const distance = view + tile * (1 + Math.ceil(layout.length / tile));
  const { x, y } = DIRECTIONS[step.direction];
  travelOrWarn(stage, {
    heading: { x: -x, y: -y },
    distance,
    speed: step.speed,
    smooth: checkSmooth(stage, step),
    world,
  });
}
