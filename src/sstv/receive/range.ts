// Tells a full-range sender from a studio one, by levels that only the first can send.
import type { ColorRange } from '../color.ts';
import type { Channel } from '../mode.ts';

const STUDIO_LIMITS: Partial<Record<Channel, readonly [least: number, most: number]>> = {
  Y: [16, 235],
  Cb: [16, 240],
  Cr: [16, 240],
};

/** Levels are judged in patches that are too large for ringing, an echo or a click to fill: cells of 4 pixels. */
const CELL_PIXELS = 4;
const PATCH = { cells: 4, rows: 3 };
/** How far past a studio limit a cell must lie: so many levels, or hertz, and more by the amplitude of noise and echo. */
const MARGIN = { levels: 4, hz: 10, impurityHz: 100 };
/** Further out than this lies no picture of either range. It shows how far the path throws levels. */
const FULL_LIMITS = [-12, 267];
/** Of all cells, so many must end a patch, and so many times as many as lie beyond the full range too. */
const LEAST = { share: 0.001, timesThrown: 2 };

export interface Rows {
  readonly values: Float32Array;
  /** By row: the power of noise and echo over that of the signal. Rows that were not drawn have none. */
  readonly impurities: readonly (number | undefined)[];
}

export const hasRange = (channel: Channel): boolean => channel in STUDIO_LIMITS;

/** The cells at the sides are smeared, and left out. */
function exceedsStudio(channel: Channel, { values, impurities }: Rows, width: number, spanHz: number): boolean {
  const [least, most] = STUDIO_LIMITS[channel] ?? [-Infinity, Infinity];
  const columns = width / CELL_PIXELS;
  const levelsPerHz = 255 / spanHz;
  const rowsBeyond = new Uint16Array(columns);
  let [patches, thrown] = [0, 0];
  for (const [row, impurity = Infinity] of impurities.entries()) {
    const margin =
      Math.max(MARGIN.levels, MARGIN.hz * levelsPerHz) + MARGIN.impurityHz * levelsPerHz * Math.sqrt(impurity);
    if (margin > least) {
      rowsBeyond.fill(0);
      continue;
    }
    for (let column = 2, cells = 0; column < columns - 2; column++) {
      const at = row * width + column * CELL_PIXELS;
      const level = (values[at] + values[at + 1] + values[at + 2] + values[at + 3]) / CELL_PIXELS;
      const isThrown = level < FULL_LIMITS[0] - margin || level > FULL_LIMITS[1] + margin;
      if (isThrown) thrown++;
      rowsBeyond[column] = !isThrown && (level < least - margin || level > most + margin) ? rowsBeyond[column] + 1 : 0;
      cells = rowsBeyond[column] >= PATCH.rows ? cells + 1 : 0;
      if (cells >= PATCH.cells) patches++;
    }
  }
  return patches > Math.max(LEAST.share * columns * impurities.length, LEAST.timesThrown * thrown);
}

export const rangeShownBy = (channels: readonly [Channel, Rows][], width: number, spanHz: number): ColorRange =>
  channels.some(([channel, rows]) => exceedsStudio(channel, rows, width, spanHz)) ? 'full' : 'studio';
