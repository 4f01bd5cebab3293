// The frame headers of MPEG audio.

export interface Mp3Frame {
  readonly layer: number;
  readonly rate: number;
  readonly channels: number;
  readonly kbps: number;
  readonly bytes: number;
  /** Samples of each channel. */
  readonly frames: number;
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

export const MP3_RATES: readonly number[] = RATES.flat().sort((a, b) => a - b);

/** What LAME writes at this rate. */
export function mp3Bitrates(rate: number): readonly number[] {
  if (rate >= 32000) return KBPS.mpeg1[2];
  return rate >= 16000 ? LOW_RATE_KBPS : LOW_RATE_KBPS.filter((kbps) => kbps <= 64);
}

export function readMp3Frame(bytes: Uint8Array, at: number): Mp3Frame | undefined {
  if (at + 4 > bytes.length || bytes[at] !== 0xff || bytes[at + 1] < 0xe0) return undefined;
  const version = (bytes[at + 1] >> 3) & 3;
  const layer = 4 - ((bytes[at + 1] >> 1) & 3);
  const mpeg1 = version === 3;
  const kbps = KBPS[mpeg1 ? 'mpeg1' : 'later'][layer - 1]?.[(bytes[at + 2] >> 4) - 1];
  const rate = RATES[version][(bytes[at + 2] >> 2) & 3];
  if (!kbps || !rate) return undefined;
  const channels = bytes[at + 3] >> 6 === 3 ? 1 : 2;
  const frames = [384, 1152, mpeg1 ? 1152 : 576][layer - 1];
  const slotBytes = layer === 1 ? 4 : 1;
  const slots = Math.floor((125 * frames * kbps) / (rate * slotBytes)) + ((bytes[at + 2] >> 1) & 1);
  const sideInfoBytes = (mpeg1 ? [17, 32] : [9, 17])[channels - 1];
  return { layer, rate, channels, kbps, bytes: slots * slotBytes, frames, tagAt: 4 + sideInfoBytes };
}

/** A run that ends with the file may be shorter, if it also begins where one was expected. */
function beginsRun(bytes: Uint8Array, start: number, expected: boolean): boolean {
  const first = readMp3Frame(bytes, start);
  for (let found = 0, at = start; found < CONVINCING_RUN; found++) {
    const frame = readMp3Frame(bytes, at);
    if (!frame || frame.rate !== first?.rate || frame.layer !== first.layer) return false;
    at += frame.bytes;
    if (expected && at + 4 > bytes.length) break;
  }
  return true;
}

/** Where the next run of frames begins. */
export function findMp3Frame(bytes: Uint8Array, from: number, end: number = bytes.length): number | undefined {
  for (let at = bytes.indexOf(0xff, from); at >= 0 && at < end; at = bytes.indexOf(0xff, at + 1)) {
    if (beginsRun(bytes, at, at === from)) return at;
  }
  return undefined;
}
