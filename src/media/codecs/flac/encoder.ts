import { usualLayout } from '../../../audio/mix/layouts.ts';
import { frameBytes, type PcmLayout, SAMPLE_FORMATS } from '../../../audio/samples/pcm.ts';
import { unpackPcm } from '../../../audio/samples/unpack.ts';
import { threadKernel } from '../../../dsp/kernel.ts';
import { flacFrameCrc, flacHeaderCrc } from '../crc.ts';
import type { Coding, Encoder } from '../encoder.ts';
import { BitWriter } from './bit-writer.ts';
import { FLAC_HEAD_BYTES, SPEAKERS_COMMENT } from './decoder.ts';
import { writeSubframe } from './subframe.ts';

const BLOCK_FRAMES = 4096;
const SYNC = 0xfff8;
const SIZE_IN_16_BITS = 7;
const MID_AND_SIDE = 10;
const DEPTH_CODES: Readonly<Record<number, number>> = { 8: 1, 16: 4, 24: 6 };
const LAST_BLOCK_OF_COMMENTS = 0x84;
/** Of all channels together. */
const BLOCKS_A_SEGMENT = 64;
/** To a block's samples: its headers, and a bit for each frame of a stereo difference. */
const MOST_ADDED_BYTES = 64 + BLOCK_FRAMES / 8;

/** From code 1 on. */
const CODED_RATES = [88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000];

const depthOf = ({ sample }: PcmLayout): number => 8 * SAMPLE_FORMATS[sample].bytes;

/** A frame header's code for a rate, and the 16 bits that follow some codes. Code 0 leaves it to STREAMINFO. */
function rateCode(rate: number): readonly [code: number, stated?: number] {
  if (CODED_RATES.includes(rate)) return [CODED_RATES.indexOf(rate) + 1];
  if (rate < 2 ** 16) return [13, rate];
  return rate % 10 === 0 && rate / 10 < 2 ** 16 ? [14, rate / 10] : [0];
}

/** In the manner of UTF-8. */
function writeFrameNumber(out: BitWriter, number: number): void {
  const extraBytes = number < 128 ? 0 : Math.ceil((32 - Math.clz32(number) - 6) / 5);
  out.write((extraBytes > 0 ? 0xff80 >> extraBytes : 0) | (number >> (6 * extraBytes)), 8);
  for (let byte = extraBytes - 1; byte >= 0; byte--) out.write(0x80 | ((number >> (6 * byte)) & 63), 8);
}

/** Whether stereo takes fewer bits as its mean and its difference. Bits grow like the log of a channel's roughness. */
function isSmallerPaired(left: Int32Array, right: Int32Array): boolean {
  let [lefts, rights, mids, sides] = [left.length, left.length, 2 * left.length, left.length];
  for (let at = 2; at < left.length; at++) {
    const leftBend = left[at] - 2 * left[at - 1] + left[at - 2];
    const rightBend = right[at] - 2 * right[at - 1] + right[at - 2];
    lefts += Math.abs(leftBend);
    rights += Math.abs(rightBend);
    mids += Math.abs(leftBend + rightBend);
    sides += Math.abs(leftBend - rightBend);
  }
  return (mids / 2) * sides < lefts * rights;
}

function pairInPlace(left: Int32Array, right: Int32Array): void {
  for (let at = 0; at < left.length; at++) {
    const side = left[at] - right[at];
    left[at] = (left[at] + right[at]) >> 1;
    right[at] = side;
  }
}

/** The bits that `write` writes, which come to no more than `mostBytes`. */
function written(mostBytes: number, write: (out: BitWriter) => void): Uint8Array {
  const kernel = threadKernel();
  return kernel.scoped(() => {
    const out = new BitWriter(kernel, mostBytes);
    write(out);
    return out.bytes.slice();
  });
}

function writeFrame(out: BitWriter, number: number, planes: readonly Int32Array[], layout: PcmLayout): void {
  const depth = depthOf(layout);
  const paired = planes.length === 2 && isSmallerPaired(planes[0], planes[1]);
  if (paired) pairInPlace(planes[0], planes[1]);
  const [code, statedRate] = rateCode(layout.rate);
  out.write(SYNC, 16);
  out.write(SIZE_IN_16_BITS, 4);
  out.write(code, 4);
  out.write(paired ? MID_AND_SIDE : planes.length - 1, 4);
  out.write(DEPTH_CODES[depth] << 1, 4);
  writeFrameNumber(out, number);
  out.write(planes[0].length - 1, 16);
  if (statedRate) out.write(statedRate, 16);
  out.write(flacHeaderCrc(out.bytes), 8);
  for (const [channel, plane] of planes.entries()) writeSubframe(out, plane, depth + (paired ? channel : 0));
  out.padToByte();
  out.write(flacFrameCrc(out.bytes), 16);
}

function takeChannel(floats: Float32Array, stride: number, fullScale: number, plane: Int32Array): Int32Array {
  for (let frame = 0; frame < plane.length; frame++) plane[frame] = floats[frame * stride] * fullScale;
  return plane;
}

/** Gives a function that splits a block into its channels. Each result is overwritten by the next. */
function splitter(layout: PcmLayout): (block: Uint8Array) => Int32Array[] {
  const { channels } = layout;
  const fullScale = 2 ** (depthOf(layout) - 1);
  const floats = new Float32Array(BLOCK_FRAMES * channels);
  const planes = Array.from({ length: channels }, () => new Int32Array(BLOCK_FRAMES));
  return (block) => {
    const frames = block.length / frameBytes(layout);
    unpackPcm(block, layout, floats.subarray(0, frames * channels));
    return planes.map((plane, channel) =>
      takeChannel(floats.subarray(channel), channels, fullScale, plane.subarray(0, frames)),
    );
  };
}

/** The only comment names the speakers, where they are not the usual ones. */
function commentBlock({ channels, speakers }: PcmLayout): Buffer {
  const counted = (count: number, text = ''): Buffer => Buffer.concat([Buffer.of(count, 0, 0, 0), Buffer.from(text)]);
  const unusual = speakers !== undefined && speakers !== usualLayout(channels).speakers;
  const comments = unusual ? [`${SPEAKERS_COMMENT}=0x${speakers.toString(16)}`] : [];
  const [vendor, ...texts] = ['Slowcast', ...comments].map((text) => counted(text.length, text));
  const body = Buffer.concat([vendor, counted(comments.length), ...texts]);
  return Buffer.concat([Buffer.of(LAST_BLOCK_OF_COMMENTS, 0, 0, body.length), body]);
}

function writeHead(out: BitWriter, { layout, frames }: Coding): void {
  out.writeAll(Buffer.from('fLaC'), 8);
  out.write(FLAC_HEAD_BYTES - 8, 32);
  out.write(BLOCK_FRAMES, 16);
  out.write(BLOCK_FRAMES, 16);
  out.write(0, 24);
  out.write(0, 24);
  out.write(layout.rate, 20);
  out.write(layout.channels - 1, 3);
  out.write(depthOf(layout) - 1, 5);
  out.write(Math.floor(frames / 2 ** 32), 4);
  out.write(frames, 32);
}

/** What comes before the segments. The sizes of the frames are left unstated. */
export const flacHead = (coding: Coding, md5: Uint8Array): Uint8Array =>
  Buffer.concat([written(FLAC_HEAD_BYTES, (out) => writeHead(out, coding)), md5, commentBlock(coding.layout)]);

export const FLAC_ENCODER: Encoder = {
  segmentFrames: ({ layout }) => BLOCK_FRAMES * Math.ceil(BLOCKS_A_SEGMENT / layout.channels),
  runInFrames: 0,

  async encode(read, { from, to }, { layout }) {
    const planesOf = splitter(layout);
    const frames: Uint8Array[] = [];
    for (let at = from; at < to; at += BLOCK_FRAMES) {
      const block = read(Math.min(BLOCK_FRAMES, to - at));
      const planes = planesOf(block);
      frames.push(
        written(block.length + MOST_ADDED_BYTES, (out) => writeFrame(out, at / BLOCK_FRAMES, planes, layout)),
      );
    }
    return Buffer.concat(frames);
  },
};
