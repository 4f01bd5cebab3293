import type { Operation } from '../operation.ts';

export const RECEPTION_OPERATIONS: readonly Operation[] = [];
