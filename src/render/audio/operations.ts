import type { Operation } from '../operation.ts';
import { audio } from './convert.ts';

export const AUDIO_OPERATIONS: readonly Operation[] = [audio];
