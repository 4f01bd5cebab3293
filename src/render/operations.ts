import { AUDIO_OPERATIONS } from './audio/operations.ts';
import { CDG_OPERATIONS } from './cdg/operations.ts';
import { KARAOKE_OPERATIONS } from './karaoke/operations.ts';
import { MODEM_OPERATIONS } from './modem/operations.ts';
import type { Operation } from './operation.ts';
import { RECEPTION_OPERATIONS } from './reception/operations.ts';
import { sstvModes } from './sstv/modes.ts';
import { sstv, sstvPreview } from './sstv/send.ts';

export const OPERATIONS: readonly Operation[] = [
  sstv,
  sstvPreview,
  sstvModes,
  ...RECEPTION_OPERATIONS,
  ...CDG_OPERATIONS,
  ...KARAOKE_OPERATIONS,
  ...MODEM_OPERATIONS,
  ...AUDIO_OPERATIONS,
];
