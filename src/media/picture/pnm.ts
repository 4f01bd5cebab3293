// Netpbm's PBM, PGM and PPM, both binary and plain.
import type { Warnings } from '../../core/warnings.ts';
import { Damage, type Pixels, type Size, warnFirstOnly, warnSpareData } from './pixels.ts';
import { type Reader, within } from './reader.ts';
import { pipelinesOf } from './unpacked.ts';

const HASH = 0x23;
const ZERO = 0x30;

class Cursor {
  readonly bytes: Uint8Array;
  at = 2;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  /** The next decimal number, past white space and comments. */
  number(maxDigits = 15): number {
    const { bytes } = this;
    for (let comment = false; this.at < bytes.length; this.at++) {
      const byte = bytes[this.at];
      comment = byte === HASH || (comment && byte !== 0x0a && byte !== 0x0d);
      if (!comment && byte > 0x20) break;
    }
    const start = this.at;
    let value = 0;
    while (this.at - start < maxDigits && bytes[this.at] >= ZERO && bytes[this.at] <= ZERO + 9)
      value = value * 10 + bytes[this.at++] - ZERO;
    if (this.at === start) throw new Damage(`a number is missing at byte ${start}`);
    return value;
  }
}

interface Header extends Size {
  readonly plain: boolean;
  readonly bitmap: boolean;
  readonly samplesPerPixel: number;
  readonly maxValue: number;
  readonly cursor: Cursor;
}

function pnmHeader(bytes: Uint8Array): Header {
  const kind = bytes[1] - ZERO;
  const cursor = new Cursor(bytes);
  const bitmap = kind % 3 === 1;
  const [width, height, maxValue] = [cursor.number(), cursor.number(), bitmap ? 1 : cursor.number()];
  if (maxValue < 1 || maxValue > 65535) throw new Damage(`its maximum value is ${maxValue}`);
  return { width, height, maxValue, plain: kind <= 3, bitmap, samplesPerPixel: kind % 3 === 0 ? 3 : 1, cursor };
}

/** Gives the samples in order. Refuses a file that is too short for them before anything is allocated. */
function sampleReader({
  width,
  height,
  plain,
  bitmap,
  samplesPerPixel,
  maxValue,
  cursor,
}: Header): (index: number) => number {
  const { bytes } = cursor;
  const sampleBytes = !plain && maxValue > 255 ? 2 : 1;
  const rowBytes = bitmap && !plain ? Math.ceil(width / 8) : width * samplesPerPixel * sampleBytes;
  // One byte of white space ends the header, or two where Windows wrote it and the length shows that.
  const crlf =
    bytes[cursor.at] === 0x0d && bytes[cursor.at + 1] === 0x0a && bytes.length >= cursor.at + 2 + rowBytes * height;
  const start = cursor.at + (crlf ? 2 : 1);
  if (bytes.length < start + rowBytes * height) throw new Damage('its pixels end early');
  if (plain) return bitmap ? () => 1 - cursor.number(1) : () => cursor.number();
  cursor.at = start + rowBytes * height;
  if (bitmap)
    return (index) =>
      (~bytes[start + Math.floor(index / width) * rowBytes + ((index % width) >> 3)] >> (7 - ((index % width) & 7))) &
      1;
  return sampleBytes === 2
    ? (index) => (bytes[start + 2 * index] << 8) | bytes[start + 2 * index + 1]
    : (index) => bytes[start + index];
}

function decodePnm(header: Header, warnings: Warnings): Pixels {
  const { width, height, samplesPerPixel, maxValue, cursor } = header;
  const sample = sampleReader(header);
  const data = new Uint8Array(width * height * 3);
  for (let index = 0, at = 0; at < data.length; index++) {
    const value = sample(index);
    if (value < 0 || value > maxValue) throw new Damage(`a sample is past its maximum of ${maxValue}`);
    for (let copies = 3 / samplesPerPixel; copies > 0; copies--) data[at++] = Math.round((value * 255) / maxValue);
  }
  const rest = String.fromCharCode(...cursor.bytes.subarray(cursor.at, cursor.at + 8));
  if (/^\s*P[1-6]\s/.test(rest)) warnFirstOnly(warnings, 'file');
  else if (!header.plain && /[^\s\0]/.test(rest)) warnSpareData(warnings, 'PNM');
  return { width, height, channels: 3, data };
}

export const readPnm: Reader = async (file, limits, warnings) => {
  const header = pnmHeader(file);
  return { ...within(header, limits), hasAlpha: false, load: async () => pipelinesOf(decodePnm(header, warnings)) };
};
