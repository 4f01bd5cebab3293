import type { TextLine, TextStyle } from '../../../core/typesetter.ts';
import { boxOf, COLUMNS, ROWS, solidTile, TILE_HEIGHT, TILE_WIDTH } from '../../geometry.ts';
import { tileCost } from '../../tile-coder.ts';
import { tabAt, tidy } from '../characters.ts';
import { applyOverlay, blankOverlay, inkOverlay } from '../overlay.ts';
import { DIRECTIONS, type Step } from '../scene.ts';
import type { Stage } from '../stage.ts';
import { travel } from '../travel.ts';

const FIXED_STYLE: TextStyle = { size: TILE_HEIGHT };

export function cursor(stage: Stage, { row = stage.cursor.row, col = stage.cursor.col }: Step<'cursor'>): void {
  stage.cursor = { row, col };
}

function newLine(stage: Stage): void {
  const { row } = stage.cursor;
  stage.cursor = { row: Math.min(row + 1, ROWS - 1), col: 0 };
  if (row < ROWS - 1) return;
  const blank = solidTile(stage.backdrop);
  travel(stage, {
    heading: DIRECTIONS.down,
    distance: TILE_HEIGHT,
    speed: Infinity,
    smooth: false,
    world: () => blank,
  });
}

function printCharacter(
  stage: Stage,
  character: string,
  step: Step<'print'>,
  color: number,
  background?: number,
): void {
  if (stage.cursor.col === COLUMNS) newLine(stage);
  const cell = stage.cursor;
  const box = boxOf(cell);
  const line: TextLine = { text: character, start: 0, rightToLeft: false, width: TILE_WIDTH };
  const { fill } = stage.supplies.font(false).draw(line, FIXED_STYLE, stage.pointer('text'));
  const overlay = blankOverlay(box, step.xor);
  if (background !== undefined) inkOverlay(overlay, box, background);
  inkOverlay(overlay, box, color, fill);

  const shown = stage.screen.tile(cell);
  const earlier = stage.printed.get(shown);
  const behind = earlier && tileCost(shown, earlier.printed) === 0 ? earlier.behind : shown.slice();
  const printed = (step.xor ? shown : behind).slice();
  applyOverlay(printed, cell, overlay);
  stage.surface.paint(cell, printed);
  stage.printed.set(shown, { behind, printed });
  stage.cursor = { row: cell.row, col: cell.col + 1 };
}

export function print(stage: Stage, step: Step<'print'>): void {
  const background = step.background === undefined ? undefined : stage.ink(step.background, 'background', step.xor);
  const color = stage.ink(step.color, 'color', step.xor);
  for (const [character] of tidy(step.text, false).matchAll(/[\n\t]|.\p{M}*/gu)) {
    if (character === '\n') newLine(stage);
    else if (character !== '\t') printCharacter(stage, character, step, color, background);
    else for (const space of tabAt(stage.cursor.col)) printCharacter(stage, space, step, color, background);
  }
}
