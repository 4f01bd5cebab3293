import type { Operation } from '../operation.ts';

export const KARAOKE_OPERATIONS: readonly Operation[] = [];
