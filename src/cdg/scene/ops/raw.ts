import { MARGIN_CELLS, MEMORY_COLUMNS, MEMORY_ROWS, WINDOW_CELLS } from '../../geometry.ts';
import { setOf } from '../../index-set.ts';
import { INSTRUCTION, packet, SCROLL_MOVES } from '../../packet.ts';
import type { Step } from '../scene.ts';
import type { Stage } from '../stage.ts';

type Data = readonly number[];

const refuse = (stage: Stage, what: string, op: string): void => stage.needStandard(what, 'data', `Use a "${op}" step`);

function checkScroll(stage: Stage, [, across = 0, down = 0]: Data, fills: boolean): void {
  const [cols, rows] = [SCROLL_MOVES[across >> 4], SCROLL_MOVES[down >> 4]];
  const offsetY = down & 15;
  const faults = {
    'horizontal offsets': (across & 7) > 0,
    'offsets past a tile': offsetY > 11,
    'a scroll on both axes at once': cols !== 0 && (rows !== 0 || offsetY > 0 || !stage.surface.aligned),
    'a scroll preset that does not go up': fills && (cols !== 0 || rows > 0),
    'a scroll that moves nothing': cols === 0 && rows === 0 && offsetY === stage.screen.offsetY,
  };
  for (const [what, found] of Object.entries(faults)) if (found) refuse(stage, what, 'scroll');
  if (stage.surface.aligned) stage.surface.mend(MARGIN_CELLS);
}

/** Sends a packet so that all players agree on what it does, with the packets that this takes around it. */
function sendSafely(stage: Stage, instruction: number, data: Data): void {
  const { screen, surface, timeline } = stage;
  const [first = 0, second = 0, row = 0, col = 0] = data;
  const index = first & 15;
  switch (instruction) {
    case INSTRUCTION.memoryPreset:
      if (second & 15 && WINDOW_CELLS.some((cell) => setOf(screen.tile(cell)) !== 1 << index)) {
        refuse(stage, 'a preset whose first copy is missing', 'clear');
      }
      surface.realign();
      timeline.send(packet(instruction, data));
      surface.setBorder(screen.border);
      surface.mend();
      return;
    case INSTRUCTION.borderPreset:
      surface.realign();
      surface.setBorder(index, packet(instruction, data));
      surface.mend();
      return;
    case INSTRUCTION.tile:
    case INSTRUCTION.tileXor:
      if (row >= MEMORY_ROWS || col >= MEMORY_COLUMNS) refuse(stage, 'a tile outside memory', 'tile');
      surface.realign();
      if (instruction === INSTRUCTION.tileXor) surface.mend([{ row: row - 1, col: col - 1 }]);
      break;
    case INSTRUCTION.scrollPreset:
    case INSTRUCTION.scrollCopy:
      checkScroll(stage, data, instruction === INSTRUCTION.scrollPreset);
  }
  timeline.send(packet(instruction, data));
}

export function raw(stage: Stage, { instruction, data }: Step<'packet'>): void {
  if (stage.anyPlayer) sendSafely(stage, instruction, data);
  else stage.timeline.send(packet(instruction, data));
  if (instruction !== INSTRUCTION.paletteLow && instruction !== INSTRUCTION.paletteHigh) return;
  // Otherwise the next step to load the palette would undo the packet.
  const from = instruction === INSTRUCTION.paletteLow ? 0 : 8;
  for (let index = from; index < from + 8; index++) stage.entries.declare(index, stage.screen.palette[index]);
}
