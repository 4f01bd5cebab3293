import type { Operation } from '../pipeline/operation.ts';
import { CATALOG } from './catalog.ts';

export const OPERATIONS: readonly Operation[] = await Promise.all(Object.values(CATALOG).map((load) => load()));
