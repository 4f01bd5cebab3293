// The packets in a block of WebM or Matroska. It may lace several together, in one of three ways.
import { numberAt, widthAt } from './elements.ts';

const LACING = { none: 0, xiph: 1, fixed: 2, ebml: 3 } as const;

/** Splits bytes that begin with a count and the sizes of all but the last packet. */
function unlace(bytes: Buffer, lacing: number): Buffer[] | undefined {
  const count = bytes[0] + 1;
  const sizes: number[] = [];
  let at = 1;
  while (sizes.length < count - 1 && at < bytes.length) {
    if (lacing === LACING.fixed) sizes.push(Math.floor((bytes.length - 1) / count));
    else if (lacing === LACING.xiph) {
      const start = at;
      while (bytes[at] === 255) at++;
      sizes.push(255 * (at - start) + bytes[at++]);
    } else {
      // After the first, each is a difference, less half of what its width can hold.
      const width = widthAt(bytes, at);
      const base = sizes.length > 0 ? sizes[sizes.length - 1] - (2 ** (7 * width - 1) - 1) : 0;
      sizes.push(base + (numberAt(bytes, at) ?? Number.NaN));
      at += width;
    }
  }
  sizes.push(sizes.reduce((left, size) => left - size, bytes.length - at));
  if (sizes.length !== count || !sizes.every((size) => size >= 0)) return undefined;
  return sizes.map((size) => {
    at += size;
    return bytes.subarray(at - size, at);
  });
}

/** Vorbis's three headers are kept in this form too. */
export const unlaceXiph = (bytes: Buffer): Buffer[] | undefined => unlace(bytes, LACING.xiph);

/** `ticks` count from the cluster's time. Nothing, where the block makes no sense. */
export function readBlock(block: Buffer): { track?: number; ticks: number; packets: Buffer[] } | undefined {
  const timeAt = widthAt(block, 0);
  if (timeAt + 3 > block.length) return undefined;
  const lacing = (block[timeAt + 2] >> 1) & 3;
  const body = block.subarray(timeAt + 3);
  const packets = lacing === LACING.none ? [body] : unlace(body, lacing);
  return packets && { track: numberAt(block, 0), ticks: block.readInt16BE(timeAt), packets };
}
