// FLAC frames, from whatever container. The packages that decode them give floats, which cannot hold 32 bits.
import { assertShape, cutHeader, damagedAudio, unsupportedAudio } from '../../../audio/files/faults.ts';
import type { SampleFormat } from '../../../audio/samples/pcm.ts';
import { asBuffer } from '../../../core/bytes.ts';
import { threadKernel } from '../../../dsp/kernel.ts';
import type { Codec, Coding, Decoder } from '../codec.ts';
import { flacFrameCrc } from '../crc.ts';
import { FRAME_CRC_BYTES, LARGEST_FRAME_BYTES, readFrameHeader } from './frames.ts';

interface FlacKernel {
  decodeFlacFrame(
    out: number,
    from: number,
    bytes: number,
    frames: number,
    assignment: number,
    depth: number,
    scratch: number,
  ): number;
}

/** The signature, a block header and STREAMINFO. */
export const FLAC_HEAD_BYTES = 42;

export const SPEAKERS_COMMENT = 'WAVEFORMATEXTENSIBLE_CHANNEL_MASK';

export const LAST_BLOCK_FLAG = 0x80;

const BY_BYTES: readonly SampleFormat[] = ['s8', 's16', 's24', 's32'];
const WEIGHTS_BYTES = 256;

export function readStreamInfo(bytes: Uint8Array): { rate: number; channels: number; bits: number; frames: number } {
  const head = asBuffer(bytes);
  if (head.length < FLAC_HEAD_BYTES) throw cutHeader('FLAC');
  if ((head[4] & ~LAST_BLOCK_FLAG) !== 0) throw damagedAudio('FLAC', 'it does not begin with STREAMINFO');
  const fields = head.readUInt32BE(18);
  return {
    rate: fields >>> 12,
    channels: ((fields >> 9) & 7) + 1,
    bits: ((fields >> 4) & 31) + 1,
    frames: (fields & 15) * 2 ** 32 + head.readUInt32BE(22),
  };
}

function speakersNamedIn(comments: Uint8Array): number | undefined {
  const text = asBuffer(comments).toString('latin1', 0, 2 ** 24);
  const mask = new RegExp(`${SPEAKERS_COMMENT}=(0x[0-9a-f]{1,8})`, 'i').exec(text);
  return mask ? Number(mask[1]) : undefined;
}

/** `head` runs from the signature on. */
export function flacCodec(head: Uint8Array, comments?: Uint8Array): Codec {
  const { rate, channels, bits } = readStreamInfo(head);
  assertShape('FLAC', rate, channels);
  const speakers = comments && speakersNamedIn(comments);
  const layout = { rate, channels, speakers, sample: BY_BYTES[Math.ceil(bits / 8) - 1], bigEndian: false };
  return {
    coding: { codec: 'flac', layout, headers: [head.subarray(0, FLAC_HEAD_BYTES)] },
    framesOf(packet) {
      const frame = readFrameHeader(packet, 0);
      if (frame && (frame.channels !== channels || (frame.bits ?? bits) !== bits || (frame.rate ?? rate) !== rate)) {
        throw unsupportedAudio('This FLAC file changes its rate, depth or channels on the way.');
      }
      return frame?.frames ?? 0;
    },
    runUp: () => 0,
  };
}

/** The frame that these bytes begin with, and its length. The samples last until the kernel is next used. */
function decodeFrame(bytes: Uint8Array, bits: number): { samples: Uint8Array; length: number } | undefined {
  const header = readFrameHeader(bytes, 0);
  if (!header) return undefined;
  const { frames, channels, assignment, bodyAt } = header;
  const kernel = threadKernel();
  return kernel.scoped(() => {
    const body = bytes.subarray(bodyAt, LARGEST_FRAME_BYTES);
    const size = frames * channels * Math.ceil(bits / 8);
    const [from, out] = [kernel.put(body), kernel.alloc(size)];
    const scratch = kernel.alloc(WEIGHTS_BYTES + 8 * frames * channels);
    const { decodeFlacFrame } = kernel.functions<FlacKernel>();
    const used = decodeFlacFrame(out, from, body.length, frames, assignment, bits, scratch);
    const length = bodyAt + used + FRAME_CRC_BYTES;
    const whole = used >= 0 && length <= bytes.length && flacFrameCrc(bytes.subarray(0, length)) === 0;
    return whole ? { samples: kernel.u8(out, size), length } : undefined;
  });
}

/** The length of the frame that these bytes begin with, if it is whole. */
export const flacFrameBytes = (bytes: Uint8Array, bits: number): number | undefined => decodeFrame(bytes, bits)?.length;

export function startFlac({ headers }: Coding): Decoder {
  const { bits } = readStreamInfo(headers[0]);
  return { decode: (packet) => decodeFrame(packet, bits)?.samples, free() {} };
}
