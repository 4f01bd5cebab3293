import type { Operation } from '../operation.ts';

export const MODEM_OPERATIONS: readonly Operation[] = [];
