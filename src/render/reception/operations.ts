import type { Operation } from '../operation.ts';
import { sequence } from '../sequence/sequence.ts';
import { sstvDecode } from './decode.ts';

export const RECEPTION_OPERATIONS: readonly Operation[] = [sstvDecode, sequence];
