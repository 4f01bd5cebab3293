import { auHeader } from '../../audio/au-header.ts';
import type { PcmLayout } from '../../audio/pcm.ts';
import { wavHeader } from '../../audio/wav-header.ts';

export interface Container {
  readonly contentType: string;
  readonly extension: string;
  readonly bigEndian: boolean;
  readonly eightBit: 'u8' | 's8';
  /** What its size fields can count. */
  readonly maxDataBytes: number;
  /** The data is padded to a multiple of this. */
  readonly alignBytes: number;
  header(layout: PcmLayout, frames: number): Uint8Array;
}

const MAX_32_BIT_DATA_BYTES = 2 ** 32 - 128;

export const CONTAINERS = {
  wav: {
    contentType: 'audio/wav',
    extension: 'wav',
    bigEndian: false,
    eightBit: 'u8',
    maxDataBytes: MAX_32_BIT_DATA_BYTES,
    alignBytes: 2,
    header: wavHeader,
  },
  raw: {
    contentType: 'application/octet-stream',
    extension: 'raw',
    bigEndian: false,
    eightBit: 'u8',
    maxDataBytes: Infinity,
    alignBytes: 1,
    header: () => new Uint8Array(0),
  },
  au: {
    contentType: 'audio/basic',
    extension: 'au',
    bigEndian: true,
    eightBit: 's8',
    maxDataBytes: MAX_32_BIT_DATA_BYTES,
    alignBytes: 1,
    header: auHeader,
  },
} satisfies Record<string, Container>;

export type ContainerName = keyof typeof CONTAINERS;

export const SOUND_TYPES = Object.fromEntries(Object.values(CONTAINERS).map(({ contentType }) => [contentType, null]));
