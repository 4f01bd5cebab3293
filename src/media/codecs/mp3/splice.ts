// Joins two MP3 streams of the same sound, the second of which was begun later.
//
// A frame overlaps the one before, so both streams must have used the same windows there. And a frame's data may begin
// in the room that earlier frames left, so the first stream must have left as much as the second needs.
import { type Mp3Frame, readMp3Frame } from './frames.ts';

/** The frames of the later stream at which it may take over. Before these its encoder is still starting, and has no reservoir. */
export const SEAM = { first: 8, last: 14 } as const;

const HEADER_BYTES = 4;

/** The side information of layer III, in bits. A block is one channel of one granule. */
const SIDE = {
  mpeg1: { reservoir: 9, blocksAt: [18, 20], block: 59, windowAt: 33, granules: 2 },
  later: { reservoir: 8, blocksAt: [9, 10], block: 63, windowAt: 38, granules: 1 },
} as const;

export interface WholeFrame extends Mp3Frame {
  /** The frame's own bytes. */
  readonly data: Uint8Array;
}

export function framesOf(stream: Uint8Array): WholeFrame[] {
  const frames: WholeFrame[] = [];
  for (let at = 0; at < stream.length; at += frames[frames.length - 1].bytes) {
    const frame = readMp3Frame(stream, at);
    if (!frame) throw new Error('LAME wrote something that is no frame');
    frames.push({ ...frame, data: stream.subarray(at, at + frame.bytes) });
  }
  return frames;
}

function sideBits({ data }: WholeFrame, at: number, count: number): number {
  const byte = HEADER_BYTES + (at >> 3);
  return (((data[byte] << 8) | data[byte + 1]) >> (16 - (at & 7) - count)) & ((1 << count) - 1);
}

const sideOf = ({ frames }: WholeFrame): (typeof SIDE)[keyof typeof SIDE] => SIDE[frames === 1152 ? 'mpeg1' : 'later'];

/** How many bytes before its own header a frame's data begins. */
const reservoirOf = (frame: WholeFrame): number => sideBits(frame, 0, sideOf(frame).reservoir);

/** The window of each channel in the frame's last granule. */
function lastWindows(frame: WholeFrame): string {
  const { blocksAt, block, windowAt, granules } = sideOf(frame);
  return Array.from({ length: frame.channels }, (_, channel) => {
    const at = blocksAt[frame.channels - 1] + ((granules - 1) * frame.channels + channel) * block + windowAt;
    return sideBits(frame, at, 1) && sideBits(frame, at + 1, 2);
  }).join();
}

/** The places of the data bytes before a frame, from the last backwards. */
function* dataBefore(frames: readonly WholeFrame[], end: number): Generator<[Uint8Array, number], never> {
  for (let index = end - 1; ; index--) {
    const { data, tagAt } = frames[index];
    for (let at = data.length - 1; at >= tagAt; at--) yield [data, at];
  }
}

/**
 * Finds the frame of `later` at which it can take over, and moves its reservoir into `earlier`. `later` begins at
 * frame `offset` of `earlier`. Gives nothing, and changes nothing, if there is no such frame.
 */
export function splice(
  earlier: readonly WholeFrame[],
  later: readonly WholeFrame[],
  offset: number,
): number | undefined {
  for (let seam: number = SEAM.first; seam <= SEAM.last; seam++) {
    const needed = reservoirOf(later[seam]);
    if (needed > reservoirOf(earlier[offset + seam])) continue;
    if (lastWindows(later[seam - 1]) !== lastWindows(earlier[offset + seam - 1])) continue;
    const [from, to] = [dataBefore(later, seam), dataBefore(earlier, offset + seam)];
    for (let moved = 0; moved < needed; moved++) {
      const [[source, sourceAt], [target, targetAt]] = [from.next().value, to.next().value];
      target[targetAt] = source[sourceAt];
    }
    return seam;
  }
  return undefined;
}
