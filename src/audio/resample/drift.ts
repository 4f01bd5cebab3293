// Keeps a stream's output in step with the timestamps of its input.
import { clamp } from '../../dsp/statistics.ts';

export interface SyncSettings {
  /** `fill` mends jumps with silence or by trimming. `stretch` also bends the rate to take up smaller errors. */
  readonly sync: 'none' | 'fill' | 'stretch';
  /** An error up to this is left alone. */
  readonly toleranceMs: number;
  /** An error past this is a jump. */
  readonly jumpMs: number;
  /** A stretch aims to take up the error over this long. */
  readonly stretchMs: number;
  /** The most that a stretch changes the rate by, as a fraction. */
  readonly maxStretch: number;
}

/** Positive amounts make the output longer. */
export interface Correction {
  /** To fill or to trim. */
  readonly jumpMs?: number;
  /** The change of rate, as a fraction. */
  readonly stretch?: number;
}

/** `lateMs` is how long after the end of the audio so far a block says that it begins. */
export function correctionFor(lateMs: number, isFirst: boolean, settings: SyncSettings): Correction {
  const { sync, toleranceMs, jumpMs, stretchMs, maxStretch } = settings;
  if (sync === 'none' || Math.abs(lateMs) <= toleranceMs) return {};
  if (isFirst || Math.abs(lateMs) > jumpMs) return { jumpMs: lateMs };
  return sync === 'stretch' ? { stretch: clamp(lateMs / stretchMs, -maxStretch, maxStretch) } : {};
}
