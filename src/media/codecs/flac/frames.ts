// The headers of FLAC frames.
import { flacHeaderCrc } from '../crc.ts';

export interface FrameHeader {
  readonly at: number;
  readonly bodyAt: number;
  /** Samples of each channel. */
  readonly frames: number;
  readonly channels: number;
  /** How many channels there are, or how two are coded as one and their difference. */
  readonly assignment: number;
  /** Absent where they are left to STREAMINFO. */
  readonly bits?: number;
  readonly rate?: number;
  /** Of this frame and of the next: a count of frames, or in some streams of samples. */
  readonly number: number;
  readonly nextNumber: number;
}

export const FRAME_CRC_BYTES = 2;

/** Eight channels of 65535 samples of 32 bits, and their headers. */
export const LARGEST_FRAME_BYTES = 2 ** 21 + 1024;

const LAST_ASSIGNMENT = 10;

/** Bytes that follow the frame number, by the block size's and the rate's codes. */
const SIZE_BYTES: Readonly<Record<number, number>> = { 6: 1, 7: 2 };
const RATE_BYTES: Readonly<Record<number, number>> = { 12: 1, 13: 2, 14: 2 };

/** By code. The last three rates are the units of a number that follows. */
const DEPTHS = [0, 8, 12, 0, 16, 20, 24, 32];
const RATES = [0, 88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000, 1000, 1, 10];

const numberIn = (bytes: Uint8Array): number => bytes.reduce((sum, byte) => sum * 256 + byte, 0);

function blockSize(code: number, stated: Uint8Array): number {
  if (stated.length > 0) return numberIn(stated) + 1;
  if (code === 1) return 192;
  return code < 6 ? 144 << code : 1 << code;
}

export function readFrameHeader(bytes: Uint8Array, at: number): FrameHeader | undefined {
  if (bytes[at] !== 0xff || (bytes[at + 1] & 0xfe) !== 0xf8) return undefined;
  const [sizeCode, rateCode, assignment] = [bytes[at + 2] >> 4, bytes[at + 2] & 15, bytes[at + 3] >> 4];
  if (sizeCode === 0 || rateCode >= RATES.length || assignment > LAST_ASSIGNMENT) return undefined;
  // The number is coded like UTF-8.
  const leadingOnes = Math.clz32(~(bytes[at + 4] << 24));
  const sizeAt = at + 4 + Math.max(1, leadingOnes);
  const rateAt = sizeAt + (SIZE_BYTES[sizeCode] ?? 0);
  const crcAt = rateAt + (RATE_BYTES[rateCode] ?? 0);
  if (flacHeaderCrc(bytes.subarray(at, crcAt)) !== bytes[crcAt]) return undefined;
  const number = bytes
    .subarray(at + 5, sizeAt)
    .reduce((sum, byte) => sum * 64 + (byte & 63), bytes[at + 4] & (127 >> leadingOnes));
  const frames = blockSize(sizeCode, bytes.subarray(sizeAt, rateAt));
  return {
    at,
    bodyAt: crcAt + 1,
    frames,
    channels: assignment < 8 ? assignment + 1 : 2,
    assignment,
    bits: DEPTHS[(bytes[at + 3] >> 1) & 7] || undefined,
    rate: RATES[rateCode] * (numberIn(bytes.subarray(rateAt, crcAt)) || 1) || undefined,
    number,
    nextNumber: number + (bytes[at + 1] & 1 ? frames : 1),
  };
}

export function* frameHeadersIn(bytes: Buffer): Generator<FrameHeader> {
  for (let at = bytes.indexOf(0xff); at >= 0; at = bytes.indexOf(0xff, at + 1)) {
    const header = readFrameHeader(bytes, at);
    if (header) yield header;
  }
}
