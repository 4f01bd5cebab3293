// Netpbm's PBM, PGM and PPM, both binary and plain.
import { Damage, type Pixels, type Size } from './pixels.ts';

const HASH = 0x23;
const ZERO = 0x30;

class Reader {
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
  readonly reader: Reader;
}

export function pnmHeader(bytes: Uint8Array): Header {
  const kind = bytes[1] - ZERO;
  const reader = new Reader(bytes);
  const bitmap = kind % 3 === 1;
  const [width, height, maxValue] = [reader.number(), reader.number(), bitmap ? 1 : reader.number()];
  if (maxValue < 1 || maxValue > 65535) throw new Damage(`its maximum value is ${maxValue}`);
  return { width, height, maxValue, plain: kind <= 3, bitmap, samplesPerPixel: kind % 3 === 0 ? 3 : 1, reader };
}

/** Gives the samples in order. Refuses a file that is too short for them before anything is allocated. */
function sampleReader({
  width,
  height,
  plain,
  bitmap,
  samplesPerPixel,
  maxValue,
  reader,
}: Header): (index: number) => number {
  const { bytes } = reader;
  const sampleBytes = !plain && maxValue > 255 ? 2 : 1;
  const rowBytes = bitmap && !plain ? Math.ceil(width / 8) : width * samplesPerPixel * sampleBytes;
  // One byte of white space ends the header, or two where Windows wrote it and the length shows that.
  const crlf =
    bytes[reader.at] === 0x0d && bytes[reader.at + 1] === 0x0a && bytes.length >= reader.at + 2 + rowBytes * height;
  const start = reader.at + (crlf ? 2 : 1);
  if (bytes.length < start + rowBytes * height) throw new Damage('its pixels end early');
  if (plain) return bitmap ? () => 1 - reader.number(1) : () => reader.number();
  if (bitmap)
    return (index) =>
      (~bytes[start + Math.floor(index / width) * rowBytes + ((index % width) >> 3)] >> (7 - ((index % width) & 7))) &
      1;
  return sampleBytes === 2
    ? (index) => (bytes[start + 2 * index] << 8) | bytes[start + 2 * index + 1]
    : (index) => bytes[start + index];
}

export function decodePnm(bytes: Uint8Array): Pixels {
  const header = pnmHeader(bytes);
  const { width, height, samplesPerPixel, maxValue } = header;
  const sample = sampleReader(header);
  const data = new Uint8Array(width * height * 3);
  for (let index = 0, at = 0; at < data.length; index++) {
    const value = sample(index);
    if (value < 0 || value > maxValue) throw new Damage(`a sample is past its maximum of ${maxValue}`);
    for (let copies = 3 / samplesPerPixel; copies > 0; copies--) data[at++] = Math.round((value * 255) / maxValue);
  }
  return { width, height, channels: 3, data };
}
