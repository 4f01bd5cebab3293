// Finds the frames of a FLAC stream, which has no lengths: a frame ends where its CRC holds and another begins.
import { asBuffer } from '../../../core/bytes.ts';
import { flacFrameCrc, flacHeaderCrc } from '../crc.ts';

export interface FlacFrame {
  /** Absent where the frame is damaged. */
  readonly bytes?: Uint8Array;
  /** Samples of each channel. */
  readonly frames: number;
}

interface FrameHeader {
  readonly at: number;
  readonly frames: number;
  /** Of this frame and of the next: a count of frames, or in some streams of samples. */
  readonly number: number;
  readonly nextNumber: number;
}

/** Damage may swallow this many frames and still leave the time of the rest known. */
const MAX_LOST_FRAMES = 256;

/** Eight channels of 65535 samples of 32 bits, and their headers. */
const LARGEST_FRAME_BYTES = 2 ** 21 + 1024;

/** What may follow the last frame: a tag, or a line end from a careless upload. */
const TRAILERS = /TAG|APETAGEX|LYRICSBEGIN|ID3|\r?\n$|$/g;

/** Bytes that follow the frame number, by the block size's and the rate's codes. */
const SIZE_BYTES: Readonly<Record<number, number>> = { 6: 1, 7: 2 };
const RATE_BYTES: Readonly<Record<number, number>> = { 12: 1, 13: 2, 14: 2 };

function blockSize(code: number, stated: Uint8Array): number {
  if (stated.length > 0) return stated.reduce((sum, byte) => sum * 256 + byte, 0) + 1;
  if (code === 1) return 192;
  return code < 6 ? 144 << code : 1 << code;
}

export function readFrameHeader(bytes: Uint8Array, at: number): FrameHeader | undefined {
  if (bytes[at] !== 0xff || (bytes[at + 1] & 0xfe) !== 0xf8) return undefined;
  const sizeCode = bytes[at + 2] >> 4;
  // The number is coded like UTF-8.
  const leadingOnes = Math.clz32(~(bytes[at + 4] << 24));
  const sizeAt = at + 4 + Math.max(1, leadingOnes);
  const rateAt = sizeAt + (SIZE_BYTES[sizeCode] ?? 0);
  const crcAt = rateAt + (RATE_BYTES[bytes[at + 2] & 15] ?? 0);
  if (sizeCode === 0 || flacHeaderCrc(bytes.subarray(at, crcAt)) !== bytes[crcAt]) return undefined;
  const number = bytes
    .subarray(at + 5, sizeAt)
    .reduce((sum, byte) => sum * 64 + (byte & 63), bytes[at + 4] & (127 >> leadingOnes));
  const frames = blockSize(sizeCode, bytes.subarray(sizeAt, rateAt));
  return { at, frames, number, nextNumber: number + (bytes[at + 1] & 1 ? frames : 1) };
}

function* headersIn(bytes: Uint8Array): Generator<FrameHeader> {
  for (let at = bytes.indexOf(0xff); at >= 0; at = bytes.indexOf(0xff, at + 1)) {
    const header = readFrameHeader(bytes, at);
    if (header) yield header;
  }
}

/** The frame that these bytes begin with, if it is whole and only a trailer follows it. */
function lastFrame(bytes: Uint8Array): Uint8Array | undefined {
  let crc = 0;
  let checkedTo = 0;
  for (const { index } of asBuffer(bytes).toString('latin1', 0, LARGEST_FRAME_BYTES).matchAll(TRAILERS)) {
    crc = flacFrameCrc(bytes.subarray(checkedTo, index), crc);
    if (crc === 0) return bytes.subarray(0, index);
    checkedTo = index;
  }
  return undefined;
}

/** The frames in order. If the last has no bytes, the stream was cut inside it. */
export function* flacFrames(bytes: Uint8Array): Generator<FlacFrame> {
  let open: FrameHeader | undefined;
  let crc = 0;
  let checkedTo = 0;
  for (const header of headersIn(bytes)) {
    if (open) {
      crc = flacFrameCrc(bytes.subarray(checkedTo, header.at), crc);
      checkedTo = header.at;
      const lost = (header.number - open.number) / (open.nextNumber - open.number);
      const alike = bytes[header.at + 2] === bytes[open.at + 2] || header.number === open.nextNumber;
      if (crc === 0) yield { bytes: bytes.subarray(open.at, header.at), frames: open.frames };
      else if (alike && lost > 0 && lost <= MAX_LOST_FRAMES) yield { frames: Math.round(lost * open.frames) };
      // Otherwise these were samples that look like a header.
      else continue;
    }
    [open, crc, checkedTo] = [header, 0, header.at];
  }
  if (!open) return;
  const last = lastFrame(bytes.subarray(open.at));
  yield last ? { bytes: last, frames: open.frames } : { frames: 0 };
}
