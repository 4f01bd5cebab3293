import type { Operation } from '../operation.ts';

export const AUDIO_OPERATIONS: readonly Operation[] = [];
