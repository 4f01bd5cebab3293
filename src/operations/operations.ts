import type { Operation } from '../pipeline/operation.ts';
import { audio } from './audio/convert.ts';
import { cdg } from './cdg/compile.ts';
import { karaoke } from './cdg/karaoke/karaoke.ts';
import { cdgPreview } from './cdg/preview.ts';
import { modemDecode } from './modem/decode/decode.ts';
import { modemProfiles } from './modem/profiles.ts';
import { modem } from './modem/send.ts';
import { sequence } from './sequence/sequence.ts';
import { sstvDecode } from './sstv/decode/decode.ts';
import { sstvModes } from './sstv/modes.ts';
import { sstv, sstvPreview } from './sstv/send.ts';

export const OPERATIONS: readonly Operation[] = [
  sstv,
  sstvPreview,
  sstvModes,
  sstvDecode,
  sequence,
  cdg,
  cdgPreview,
  karaoke,
  modem,
  modemDecode,
  modemProfiles,
  audio,
];
