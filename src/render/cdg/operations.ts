import type { Operation } from '../operation.ts';
import { cdg } from './compile.ts';
import { cdgPreview } from './preview.ts';

export const CDG_OPERATIONS: readonly Operation[] = [cdg, cdgPreview];
