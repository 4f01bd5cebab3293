// Tells a full-range sender from a studio one, by levels that only the first can send.
import type { ColorRange } from '../color.ts';
import type { Channel } from '../mode.ts';

const STUDIO_LIMITS: Partial<Record<Channel, readonly [least: number, most: number]>> = {
  Y: [16, 235],
  Cb: [16, 240],
  Cr: [16, 240],
};

/** Levels are judged in patches that are too large for ringing or a click to fill. */
const PATCH = { width: 8, rows: 3 };
/** How far past a studio limit every row of a patch must lie: so many levels, or hertz, and deviations of its noise. */
const MARGIN = { levels: 5, hz: 10, deviations: 2 };
/** Further out than this lies a sync or another station, not a picture. */
const FULL_LIMITS = [-8, 263];
const LEAST_SHARE = 0.002;

export interface Rows {
  readonly values: Float32Array;
  /** By row: the variance of the mean of a few pixels. Rows that are not to be believed have none. */
  readonly variances: readonly (number | undefined)[];
}

export const hasRange = (channel: Channel): boolean => channel in STUDIO_LIMITS;

/** The share of a channel's patches that lie beyond the studio range. Those at the sides are smeared, and left out. */
function shareBeyond(channel: Channel, { values, variances }: Rows, width: number, spanHz: number): number {
  const [least, most] = STUDIO_LIMITS[channel] ?? [-Infinity, Infinity];
  const columns = width / PATCH.width;
  const rowsBeyond = new Uint16Array(columns);
  let patches = 0;
  for (const [row, variance = Infinity] of variances.entries()) {
    const margin = Math.max(MARGIN.levels, (MARGIN.hz * 255) / spanHz) + MARGIN.deviations * Math.sqrt(variance);
    for (let column = 1; column < columns - 1; column++) {
      const from = row * width + column * PATCH.width;
      let level = 0;
      for (let at = from; at < from + PATCH.width; at++) level += values[at];
      level /= PATCH.width;
      const beyond =
        (level < least - margin && level > FULL_LIMITS[0]) || (level > most + margin && level < FULL_LIMITS[1]);
      rowsBeyond[column] = beyond ? rowsBeyond[column] + 1 : 0;
      if (rowsBeyond[column] >= PATCH.rows) patches++;
    }
  }
  return patches / (columns * variances.length);
}

export const rangeShownBy = (channels: readonly [Channel, Rows][], width: number, spanHz: number): ColorRange =>
  channels.some(([channel, rows]) => shareBeyond(channel, rows, width, spanHz) > LEAST_SHARE) ? 'full' : 'studio';
