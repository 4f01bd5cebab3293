// The tags of a TIFF's first directory, which sharp does not report.
import { Damage } from './pixels.ts';

export const TAG = {
  subfileType: 254,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  samplesPerPixel: 277,
  sampleFormat: 339,
  lumaWeights: 529,
  subsampling: 530,
  blackAndWhite: 532,
} as const;

/** By type: BYTE, SHORT, LONG and RATIONAL. */
const VALUE_BYTES: Readonly<Partial<Record<number, number>>> = { 1: 1, 3: 2, 4: 4, 5: 8 };
const MAX_VALUES = 6;

/** Gives the first few values of a tag, or none. */
export function tiffTags(file: Buffer): (tag: number) => number[] {
  const view = new DataView(file.buffer, file.byteOffset, file.length);
  const little = file[0] === 0x49;
  const number = (at: number, bytes: number): number => {
    if (at + bytes > file.length) throw new Damage('its directory is missing');
    if (bytes === 8) return Number(view.getBigUint64(at, little));
    return little ? file.readUIntLE(at, bytes) : file.readUIntBE(at, bytes);
  };
  // BigTIFF has counts and offsets of eight bytes.
  const [offsetBytes, countBytes] = number(2, 2) === 43 ? [8, 8] : [4, 2];
  const directoryAt = number(offsetBytes, offsetBytes);
  const entries = Math.min(2 ** 16, number(directoryAt, countBytes));
  return (tag) => {
    for (let entry = 0; entry < entries; entry++) {
      const at = directoryAt + countBytes + entry * (4 + 2 * offsetBytes);
      const size = number(at, 2) === tag && VALUE_BYTES[number(at + 2, 2)];
      if (!size) continue;
      const count = number(at + 4, offsetBytes);
      const fieldAt = at + 4 + offsetBytes;
      const first = count * size <= offsetBytes ? fieldAt : number(fieldAt, offsetBytes);
      const valueAt = (from: number): number =>
        size === 8 ? number(from, 4) / number(from + 4, 4) : number(from, size);
      return Array.from({ length: Math.min(count, MAX_VALUES) }, (_, index) => valueAt(first + index * size));
    }
    return [];
  };
}
