import type { Operation } from '../operation.ts';
import { karaoke } from './karaoke.ts';

export const KARAOKE_OPERATIONS: readonly Operation[] = [karaoke];
