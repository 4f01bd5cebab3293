import type { Operation } from '../operation.ts';

export const CDG_OPERATIONS: readonly Operation[] = [];
