// Tells a full-range sender from a studio one, by levels that only the first can send.
import { threadKernel } from '../../dsp/kernel.ts';
import type { ColorRange } from '../color.ts';
import type { Channel } from '../mode.ts';

type Limits = [least: number, most: number, floor: number, ceiling: number];

interface RangeKernel {
  countBeyond(
    counts: number,
    runs: number,
    row: number,
    cells: number,
    ...rest: [...Limits, patchCells: number, patchRows: number]
  ): void;
}

const STUDIO_LIMITS: Partial<Record<Channel, readonly [least: number, most: number]>> = {
  Y: [16, 235],
  Cb: [16, 240],
  Cr: [16, 240],
};

/** Levels are judged in patches that are too large for ringing, an echo or a click to fill: cells of 4 pixels. */
const CELL_PIXELS = 4;
/** The cells at each side that are smeared, and left out. */
const SIDE_CELLS = 2;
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

function exceedsStudio(channel: Channel, { values, impurities }: Rows, width: number, spanHz: number): boolean {
  const [least, most] = STUDIO_LIMITS[channel] ?? [-Infinity, Infinity];
  const columns = width / CELL_PIXELS;
  const levelsPerHz = 255 / spanHz;
  const kernel = threadKernel();
  const { countBeyond } = kernel.functions<RangeKernel>();
  const [patches, thrown] = kernel.scoped(() => {
    const [counts, runs, valuesAt] = [new Int32Array(2), new Uint16Array(columns), values].map((array) =>
      kernel.put(array),
    );
    for (const [row, impurity = Infinity] of impurities.entries()) {
      const margin =
        Math.max(MARGIN.levels, MARGIN.hz * levelsPerHz) + MARGIN.impurityHz * levelsPerHz * Math.sqrt(impurity);
      const limits: Limits = [least - margin, most + margin, FULL_LIMITS[0] - margin, FULL_LIMITS[1] + margin];
      const rowAt = valuesAt + (row * width + SIDE_CELLS * CELL_PIXELS) * 4;
      if (margin > least) kernel.u8(runs, 2 * columns).fill(0);
      else countBeyond(counts, runs, rowAt, columns - 2 * SIDE_CELLS, ...limits, PATCH.cells, PATCH.rows);
    }
    return new Int32Array(kernel.buffer, counts, 2).slice();
  });
  return patches > Math.max(LEAST.share * columns * impurities.length, LEAST.timesThrown * thrown);
}

export const rangeShownBy = (channels: readonly [Channel, Rows][], width: number, spanHz: number): ColorRange =>
  channels.some(([channel, rows]) => exceedsStudio(channel, rows, width, spanHz)) ? 'full' : 'studio';
