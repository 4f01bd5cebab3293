import { audio } from './audio/convert.ts';
import { cdg } from './cdg/compile.ts';
import { cdgPreview } from './cdg/preview.ts';
import { karaoke } from './karaoke/karaoke.ts';
import { modemDecode } from './modem/decode.ts';
import { modemProfiles } from './modem/profiles.ts';
import { modem } from './modem/send.ts';
import type { Operation } from './operation.ts';
import { sstvDecode } from './reception/decode.ts';
import { sequence } from './sequence/sequence.ts';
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
