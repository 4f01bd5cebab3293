import type { TextLine, TextStyle } from '../../../core/typesetter.ts';
import { boxOf, type Cell, COLUMNS, MARGIN_CELLS, ROWS, solidTile, TILE_HEIGHT, TILE_WIDTH } from '../../geometry.ts';
import { lineFeedPacket } from '../../packet.ts';
import { tileCost } from '../../tile-coder.ts';
import { tabAt, tidy } from '../characters.ts';
import { applyOverlay, blankOverlay, inkOverlay, type Overlay } from '../overlay.ts';
import type { Step } from '../scene.ts';
import type { Stage } from '../stage.ts';

const FIXED_STYLE: TextStyle = { size: TILE_HEIGHT };
const HOME: Cell = { row: 0, col: 0 };
const NEXT_ROW = MARGIN_CELLS.filter(({ row, col }) => row === ROWS && col >= 0 && col < COLUMNS);

export function cursor(stage: Stage, { row = stage.cursor.row, col = stage.cursor.col }: Step<'cursor'>): void {
  // After a full line the cursor waits past the last column, and would take the next character to the row below.
  stage.cursor = { row, col: Math.min(col, COLUMNS - 1) };
}

function newLine(stage: Stage): void {
  const { row } = stage.cursor;
  stage.cursor = { row: Math.min(row + 1, ROWS - 1), col: 0 };
  if (row < ROWS - 1) return;
  const blank = solidTile(stage.backdrop);
  for (const cell of NEXT_ROW) stage.surface.paint(cell, blank);
  // A scroll copy would bring old text round into the margin, and wiping that doubles the packets.
  stage.timeline.send(lineFeedPacket(stage.backdrop));
}

/** Gives a character in a step's colours, as an overlay on the `HOME` cell. It draws each only once. */
function letteringOf(stage: Stage, step: Step<'print'>): (character: string) => Overlay {
  const background = step.background === undefined ? undefined : stage.ink(step.background, 'background', step.xor);
  const color = stage.ink(step.color, 'color', step.xor);
  const box = boxOf(HOME);
  const drawn = new Map<string, Overlay>();
  const draw = (text: string): Overlay => {
    const line: TextLine = { text, start: 0, rightToLeft: false, width: TILE_WIDTH };
    const { fill } = stage.supplies.font(false).draw(line, FIXED_STYLE, stage.pointer('text'));
    const overlay = blankOverlay(box, step.xor);
    if (background !== undefined) inkOverlay(overlay, box, background);
    inkOverlay(overlay, box, color, fill);
    drawn.set(text, overlay);
    return overlay;
  };
  return (character) => drawn.get(character) ?? draw(character);
}

function printLetter(stage: Stage, letter: Overlay): void {
  if (stage.cursor.col === COLUMNS) newLine(stage);
  const cell = stage.cursor;
  const shown = stage.screen.tile(cell);
  const earlier = stage.printed.get(shown);
  const behind = earlier && tileCost(shown, earlier.printed) === 0 ? earlier.behind : shown.slice();
  const printed = (letter.xor ? shown : behind).slice();
  applyOverlay(printed, HOME, letter);
  stage.surface.paint(cell, printed);
  stage.printed.set(shown, { behind, printed });
  stage.cursor = { row: cell.row, col: cell.col + 1 };
}

export function print(stage: Stage, step: Step<'print'>): void {
  const letterOf = letteringOf(stage, step);
  for (const [character] of tidy(step.text, false).matchAll(/[\n\t]|.\p{M}*/gu)) {
    if (character === '\n') newLine(stage);
    else if (character !== '\t') printLetter(stage, letterOf(character));
    else for (const space of tabAt(stage.cursor.col)) printLetter(stage, letterOf(space));
  }
}
