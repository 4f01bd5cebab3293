// The frame headers of MPEG audio.

export interface Mp3Frame {
  readonly layer: number;
  readonly rate: number;
  readonly channels: number;
  readonly kbps: number;
  readonly bytes: number;
  /** Samples of each channel. */
  readonly frames: number;
  /** In free format, which states no bit rate: the length of this stream's frames, before padding. */
  readonly freeBytes?: number;
  /** Where a Xing or Info tag would begin. */
  readonly tagAt: number;
}

/** By the version bits: MPEG 2.5, reserved, MPEG 2 and MPEG 1. */
const RATES = [[11025, 12000, 8000], [], [22050, 24000, 16000], [44100, 48000, 32000]];

const LOW_RATE_KBPS = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];

/** By layer, from 1. */
const KBPS = {
  mpeg1: [
    [32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
    [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
    [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
  ],
  later: [[32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256], LOW_RATE_KBPS, LOW_RATE_KBPS],
};

/** So many headers in a row, each where the one before says, are no accident. */
const CONVINCING_RUN = 4;

/** Of free format: room for the side information, and the most that the decoder takes. */
const FREE_BYTES = { least: 40, most: 3456 } as const;

export const MP3_RATES: readonly number[] = RATES.flat().sort((a, b) => a - b);

/** What LAME writes at this rate. */
export function mp3Bitrates(rate: number): readonly number[] {
  if (rate >= 32000) return KBPS.mpeg1[2];
  return rate >= 16000 ? LOW_RATE_KBPS : LOW_RATE_KBPS.filter((kbps) => kbps <= 64);
}

/** A frame in free format is read only where its stream's `freeBytes` are given. */
export function readMp3Frame(bytes: Uint8Array, at: number, freeBytes?: number): Mp3Frame | undefined {
  if (at + 4 > bytes.length || bytes[at] !== 0xff || bytes[at + 1] < 0xe0) return undefined;
  const version = (bytes[at + 1] >> 3) & 3;
  const layer = 4 - ((bytes[at + 1] >> 1) & 3);
  const mpeg1 = version === 3;
  const rate = RATES[version][(bytes[at + 2] >> 2) & 3];
  const frames = [384, 1152, mpeg1 ? 1152 : 576][layer - 1];
  const free = bytes[at + 2] >> 4 === 0 ? freeBytes : undefined;
  const kbps = free
    ? (free * rate) / (125 * frames)
    : KBPS[mpeg1 ? 'mpeg1' : 'later'][layer - 1]?.[(bytes[at + 2] >> 4) - 1];
  if (!kbps || !rate) return undefined;
  const channels = bytes[at + 3] >> 6 === 3 ? 1 : 2;
  const slotBytes = layer === 1 ? 4 : 1;
  const plainBytes = free ?? Math.floor((125 * frames * kbps) / (rate * slotBytes)) * slotBytes;
  const length = plainBytes + ((bytes[at + 2] >> 1) & 1) * slotBytes;
  const sideInfoBytes = (mpeg1 ? [17, 32] : [9, 17])[channels - 1];
  return { layer, rate, channels, kbps, bytes: length, frames, freeBytes: free, tagAt: 4 + sideInfoBytes };
}

/** A run that ends with the file may be shorter, if it also begins where one was expected. */
function beginsRun(bytes: Uint8Array, start: number, expected: boolean, freeBytes?: number): boolean {
  const first = readMp3Frame(bytes, start, freeBytes);
  for (let found = 0, at = start; found < CONVINCING_RUN; found++) {
    const frame = readMp3Frame(bytes, at, freeBytes);
    if (!frame || frame.rate !== first?.rate || frame.layer !== first.layer) return false;
    at += frame.bytes;
    if (expected && at + 4 > bytes.length) break;
  }
  return true;
}

/** The `freeBytes` of a stream in free format that begins just here: only the distance to the next header tells them. */
export function freeBytesAt(bytes: Uint8Array, at: number): number | undefined {
  const probe = readMp3Frame(bytes, at, FREE_BYTES.least);
  if (!probe?.freeBytes || probe.layer === 1) return undefined;
  const next = at + probe.bytes - FREE_BYTES.least;
  for (let length = FREE_BYTES.least; length <= FREE_BYTES.most; length++) {
    if (readMp3Frame(bytes, next + length, length)?.freeBytes && beginsRun(bytes, at, true, length)) return length;
  }
  return undefined;
}

/** Where the next run of frames begins. */
export function findMp3Frame(
  bytes: Uint8Array,
  from: number,
  end: number = bytes.length,
  freeBytes?: number,
): number | undefined {
  for (let at = bytes.indexOf(0xff, from); at >= 0 && at < end; at = bytes.indexOf(0xff, at + 1)) {
    if (beginsRun(bytes, at, at === from, freeBytes)) return at;
  }
  return undefined;
}
