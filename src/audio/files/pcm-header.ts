import { asBuffer } from '../../core/bytes.ts';
import { Problem } from '../../core/problem.ts';
import type { Adpcm } from './adpcm.ts';
import { readAuHeader } from './au-reader.ts';
import type { RecordingLayout } from './recording.ts';
import { readWavHeader } from './wav-reader.ts';

/** What the start of a WAV, AU or raw stream says. For ADPCM, `layout` is that of the decoded samples. */
export interface PcmHeader {
  readonly layout: RecordingLayout;
  readonly adpcm?: Adpcm;
  readonly dataAt: number;
  /** As declared, so perhaps more than is there. Absent where the samples run to the end of the input. */
  readonly dataBytes?: number;
  /** As declared. It tells the padding of ADPCM's last block from the sound. */
  readonly frames?: number;
}

/** Enough to tell the formats apart. */
export const SIGNATURE_BYTES = 12;

/** Each gives nothing while the header is not all there. `whole` says that no more bytes will come. */
export const HEADER_READERS = { WAV: readWavHeader, AU: readAuHeader } satisfies Record<
  string,
  (bytes: Buffer, whole: boolean) => PcmHeader | undefined
>;

export function sniffPcm(bytes: Uint8Array): keyof typeof HEADER_READERS | undefined {
  const opening = asBuffer(bytes).toString('latin1', 0, SIGNATURE_BYTES);
  if (/^(RIFF|RIFX|RF64|BW64)(.{4}WAVE|.{0,7}$)/s.test(opening)) return 'WAV';
  return /^(\.snd|dns\.)/.test(opening) ? 'AU' : undefined;
}

export const notRaw = (format: string): Problem =>
  new Problem(
    400,
    'bad-option',
    `"inRate", "inBits" and "inChannels" describe raw PCM, and this is ${format}, which describes itself. Leave them out.`,
  );
