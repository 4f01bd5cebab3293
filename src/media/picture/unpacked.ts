// Hands pixels that were decoded here over to sharp.
import type { Sharp } from 'sharp';
import { asBuffer } from '../../core/bytes.ts';
import type { Pixels } from './pixels.ts';
import { input } from './reader.ts';

const TYPE = { short: 3, long: 4, bytes: 7 } as const;
const DIRECTORY_AT = 8;
const ENTRY_BYTES = 12;
const PROFILE_AT = 256;

/** Pixels as an uncompressed TIFF. sharp applies an ICC profile in a file, and takes none with raw pixels. */
function wrapInTiff({ width, height, channels, data }: Pixels, profile: Uint8Array = new Uint8Array(0)): Uint8Array {
  const pixelsAt = PROFILE_AT + profile.length;
  const entries = [
    { name: 'ImageWidth', tag: 256, type: TYPE.long, count: 1, value: width },
    { name: 'ImageLength', tag: 257, type: TYPE.long, count: 1, value: height },
    { name: 'BitsPerSample', tag: 258, type: TYPE.short, count: 1, value: 8 },
    { name: 'Photometric: RGB', tag: 262, type: TYPE.short, count: 1, value: 2 },
    { name: 'StripOffsets', tag: 273, type: TYPE.long, count: 1, value: pixelsAt },
    { name: 'SamplesPerPixel', tag: 277, type: TYPE.short, count: 1, value: channels },
    { name: 'StripByteCounts', tag: 279, type: TYPE.long, count: 1, value: data.length },
    { name: 'ExtraSamples: straight alpha', tag: 338, type: TYPE.short, count: channels - 3, value: 2 },
    { name: 'ICC profile', tag: 34675, type: TYPE.bytes, count: profile.length, value: PROFILE_AT },
  ].filter(({ count }) => count > 0);

  const file = Buffer.alloc(pixelsAt + data.length);
  file.write('II*');
  file.writeUInt32LE(DIRECTORY_AT, 4);
  let at = file.writeUInt16LE(entries.length, DIRECTORY_AT);
  for (const { tag, type, count, value } of entries) {
    file.writeUInt16LE(tag, at);
    file.writeUInt16LE(type, at + 2);
    file.writeUInt32LE(count, at + 4);
    file.writeUInt32LE(value, at + 8);
    at += ENTRY_BYTES;
  }
  file.set(profile, PROFILE_AT);
  asBuffer(data).copy(file, pixelsAt);
  return file;
}

/** What `Picture.load` gives. */
export function pipelinesOf(pixels: Pixels, profile?: Uint8Array): () => Sharp {
  const tiff = wrapInTiff(pixels, profile);
  return () => input(tiff);
}
