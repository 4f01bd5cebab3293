import type { Adpcm } from './adpcm.ts';
import type { RecordingLayout } from './recording.ts';

/** What the start of a WAV, AU, AIFF or raw stream says. For ADPCM, `layout` is that of the decoded samples. */
export interface PcmHeader {
  readonly layout: RecordingLayout;
  readonly adpcm?: Adpcm;
  readonly dataAt: number;
  /** As declared, so perhaps more than is there. Absent where the samples run to the end of the input. */
  readonly dataBytes?: number;
  /** As declared. It tells the padding of ADPCM's last block from the sound. */
  readonly frames?: number;
  /** The byte order of the chunks, in a format that has them. */
  readonly chunks?: 'big' | 'little';
}
