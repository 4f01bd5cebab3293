import type { LiveOperation } from '../pipeline/live/operation.ts';
import type { Operation } from '../pipeline/operation.ts';
import { CATALOG, LIVE_CATALOG } from './catalog.ts';

export const OPERATIONS: readonly Operation[] = await Promise.all(Object.values(CATALOG).map((load) => load()));

export const LIVE_OPERATIONS: readonly LiveOperation[] = await Promise.all(
  Object.values(LIVE_CATALOG).map((load) => load()),
);
