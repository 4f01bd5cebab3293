import { asBuffer } from '../../core/bytes.ts';
import { badOption, type Problem } from '../../core/problem.ts';
import { readAiffHeader } from './aiff-reader.ts';
import { readAuHeader } from './au-reader.ts';
import type { PcmHeader } from './pcm-header.ts';
import { readWavHeader } from './wav-reader.ts';

/** Enough to tell the formats apart. */
export const SIGNATURE_BYTES = 12;

/** Each gives nothing while the header is not all there. `whole` says that no more bytes will come. */
export const HEADER_READERS = { WAV: readWavHeader, AU: readAuHeader, AIFF: readAiffHeader } satisfies Record<
  string,
  (bytes: Buffer, whole: boolean) => PcmHeader | undefined
>;

export function sniffPcm(bytes: Uint8Array): keyof typeof HEADER_READERS | undefined {
  const opening = asBuffer(bytes).toString('latin1', 0, SIGNATURE_BYTES);
  if (/^(RIFF|RIFX|RF64|BW64)(.{4}WAVE|.{0,7}$)/s.test(opening)) return 'WAV';
  if (/^FORM.{4}AIF[FC]/s.test(opening)) return 'AIFF';
  return /^(\.snd|dns\.)/.test(opening) ? 'AU' : undefined;
}

export const notRaw = (format: string): Problem =>
  badOption(
    `"inRate", "inBits" and "inChannels" describe raw PCM, and this is ${format}, which describes itself. Leave them out.`,
  );
