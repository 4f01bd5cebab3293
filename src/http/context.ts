import type { Limits } from '../core/limits.ts';
import type { Admission, Ticket } from '../jobs/admission.ts';
import type { Pool, PoolContext } from '../jobs/pool.ts';
import type { Settings } from './settings.ts';

export interface Resources {
  readonly settings: Settings;
  readonly admission: Admission;
  readonly pool: Pool;
}

export const limitsOf = (settings: Settings): Limits => ({
  maxPixels: settings.SLOWCAST_MAX_PIXELS,
  maxSeconds: settings.SLOWCAST_MAX_SECONDS,
  maxSteps: settings.SLOWCAST_MAX_STEPS,
});

/** What one admitted request may use. `left` aborts when its client has gone. */
export const contextFor = (ticket: Ticket, left: AbortSignal, { settings, pool }: Resources): PoolContext =>
  pool.context(limitsOf(settings), left, ticket);
