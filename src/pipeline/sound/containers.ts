import { auHeader } from '../../audio/files/au-header.ts';
import { wavHeader } from '../../audio/files/wav-header.ts';
import type { PcmLayout } from '../../audio/samples/pcm.ts';
import { MP3_RATES } from '../../media/codecs/mp3/frames.ts';
import { DEPTH_NAMES, type Depth } from './depths.ts';

interface Traits {
  readonly contentType: string;
  readonly extension: string;
  /** The only rates that it holds, or the highest. */
  readonly rates: readonly number[] | number;
  /** The last stands in for those that it lacks. */
  readonly depths: readonly Depth[];
  readonly maxChannels: number;
  readonly bigEndian: boolean;
  readonly eightBit: 'u8' | 's8';
  /** What its size fields can count. */
  readonly maxDataBytes: number;
}

/** A header and plain samples, which are streamed. */
export interface PcmContainer extends Traits {
  readonly codec?: undefined;
  /** The data is padded to a multiple of this. */
  readonly alignBytes: number;
  header(layout: PcmLayout, frames: number): Uint8Array;
}

export interface CodecContainer extends Traits {
  readonly codec: 'flac' | 'mp3' | 'opus';
  /** It codes floats at a bit rate, and so has no depth. */
  readonly lossy: boolean;
}

export type Container = PcmContainer | CodecContainer;

const USUAL = {
  rates: Infinity,
  depths: DEPTH_NAMES.filter((depth) => depth !== '8s'),
  maxChannels: Infinity,
  bigEndian: false,
  eightBit: 'u8',
  maxDataBytes: 2 ** 32 - 128,
} as const;

const LOSSY = { ...USUAL, lossy: true, maxDataBytes: Infinity, depths: ['16'], maxChannels: 2 } as const;

export const CONTAINERS = {
  wav: { ...USUAL, contentType: 'audio/wav', extension: 'wav', alignBytes: 2, header: wavHeader },
  raw: {
    ...USUAL,
    contentType: 'application/octet-stream',
    extension: 'raw',
    depths: DEPTH_NAMES,
    maxDataBytes: Infinity,
    alignBytes: 1,
    header: () => new Uint8Array(0),
  },
  au: {
    ...USUAL,
    contentType: 'audio/basic',
    extension: 'au',
    bigEndian: true,
    eightBit: 's8',
    alignBytes: 1,
    header: auHeader,
  },
  flac: {
    ...USUAL,
    contentType: 'audio/flac',
    extension: 'flac',
    codec: 'flac',
    lossy: false,
    maxDataBytes: Infinity,
    rates: 2 ** 20 - 1,
    depths: ['8', '16', '24'],
    maxChannels: 8,
    eightBit: 's8',
  },
  mp3: { ...LOSSY, contentType: 'audio/mpeg', extension: 'mp3', codec: 'mp3', rates: MP3_RATES },
  // Chat services know a voice message by this type and this extension.
  opus: { ...LOSSY, contentType: 'audio/ogg', extension: 'ogg', codec: 'opus', rates: [48000] },
} satisfies Record<string, Container>;

export type ContainerName = keyof typeof CONTAINERS;

export const isLossy = (container: Container): boolean => container.codec !== undefined && container.lossy;

export const SOUND_TYPES = Object.fromEntries(Object.values(CONTAINERS).map(({ contentType }) => [contentType, null]));

/** The `headers` of an operation that answers with audio. */
export const SOUND_HEADERS = {
  'X-Waveform': 'With format=opus: the outline that a voice message shows, in base64, at most 256 bytes.',
};
