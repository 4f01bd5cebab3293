import type { LiveOperation } from '../pipeline/live/operation.ts';
import type { Operation } from '../pipeline/operation.ts';

/** Every operation, by its path. The command loads only the one that it runs. */
export const CATALOG: Readonly<Record<string, () => Promise<Operation>>> = {
  '/sstv': async () => (await import('./sstv/send.ts')).sstv,
  '/sstv/preview': async () => (await import('./sstv/send.ts')).sstvPreview,
  '/sstv/modes': async () => (await import('./sstv/modes.ts')).sstvModes,
  '/sstv/decode': async () => (await import('./sstv/decode/decode.ts')).sstvDecode,
  '/sequence': async () => (await import('./sequence/sequence.ts')).sequence,
  '/cdg': async () => (await import('./cdg/compile.ts')).cdg,
  '/cdg/preview': async () => (await import('./cdg/preview.ts')).cdgPreview,
  '/cdg/karaoke': async () => (await import('./cdg/karaoke/karaoke.ts')).karaoke,
  '/modem': async () => (await import('./modem/send.ts')).modem,
  '/modem/decode': async () => (await import('./modem/decode/decode.ts')).modemDecode,
  '/modem/profiles': async () => (await import('./modem/profiles.ts')).modemProfiles,
  '/audio': async () => (await import('./audio/convert.ts')).audio,
};

export const LIVE_CATALOG: Readonly<Record<string, () => Promise<LiveOperation>>> = {
  '/sstv/receive': async () => (await import('./sstv/receive/receive.ts')).sstvReceive,
  '/modem/receive': async () => (await import('./modem/receive/receive.ts')).modemReceive,
};
