// MP3 as it arrives, from any point of a broadcast.
import { damagedAudio, warnDamaged } from '../../../audio/files/faults.ts';
import type { Warnings } from '../../../core/warnings.ts';
import type { AudioBlock, StreamBytes } from '../stream-bytes.ts';
import { type Packet, packetBlocks } from '../stream-packets.ts';
import { mp3Codec } from './decoder.ts';
import { findMp3Frame, type Mp3Frame, readMp3Frame } from './frames.ts';
import { DECODER_DELAY_FRAMES, readMp3Tag } from './tag.ts';

const HEADER_BYTES = 4;
/** Holds a convincing run of the largest frames. */
const RUN_BYTES = 12_000;
const LONGEST_GAP_BYTES = 2 ** 20;

/** Goes to the next run of frames, and gives the number of bytes before it. Nothing, if none begins within `most`. */
export async function seekMp3(bytes: StreamBytes, most: number): Promise<number | undefined> {
  for (let passed = 0; passed <= most; ) {
    // A run at the very start would be believed on its first header.
    const at = findMp3Frame(Buffer.concat([Buffer.alloc(1), bytes.held]), 0);
    if (at !== undefined) return passed + bytes.take(at - 1).length;
    passed += bytes.take(Math.max(0, bytes.held.length - RUN_BYTES)).length;
    if (passed <= most && !(await bytes.more())) break;
  }
  return undefined;
}

/** Waits for the whole of the next frame, and leaves it unread. One of another rate must prove itself with a run. */
async function peekFrame(bytes: StreamBytes, rate?: number): Promise<[Mp3Frame, afterGap: boolean] | []> {
  const header = async () => ((await bytes.has(HEADER_BYTES)) ? readMp3Frame(bytes.held, 0) : undefined);
  let frame = await header();
  let gap: number | undefined = 0;
  if (!frame && (await bytes.skipTags())) frame = await header();
  if (!frame || frame.rate !== rate) {
    gap = await seekMp3(bytes, LONGEST_GAP_BYTES);
    if (gap === undefined && (await bytes.more())) throw damagedAudio('MP3', 'a megabyte of it holds no frame');
    frame = gap === undefined ? undefined : await header();
  }
  return frame && (await bytes.has(frame.bytes)) ? [frame, Boolean(gap)] : [];
}

export async function* mp3Blocks(bytes: StreamBytes, warnings: Warnings): AsyncGenerator<AudioBlock> {
  let [next, afterGap = false] = await peekFrame(bytes);
  /** Up to a change of rate, or to more channels. */
  async function* packets({ rate, channels }: Mp3Frame): AsyncGenerator<Packet> {
    while (next?.rate === rate && next.channels <= channels) {
      const packet = bytes.take(next.bytes);
      if (!readMp3Tag(packet, next)) yield { bytes: packet, afterGap };
      [next, afterGap = false] = await peekFrame(bytes, rate);
      if (afterGap) warnDamaged(warnings);
    }
  }
  while (next) {
    const delay = readMp3Tag(bytes.held.subarray(0, next.bytes), next)?.delay;
    const delayFrames = delay === undefined ? 0 : delay + DECODER_DELAY_FRAMES;
    yield* packetBlocks({ ...mp3Codec(next.rate, next.channels), delayFrames }, packets(next), warnings);
  }
}
