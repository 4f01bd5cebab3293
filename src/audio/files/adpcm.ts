// The two four-bit codes of WAV files. Each block starts afresh, so blocks are decoded one by one.
import { asBuffer } from '../../core/bytes.ts';
import { clamp } from '../../dsp/statistics.ts';

export interface Adpcm {
  readonly kind: 'ima' | 'ms';
  readonly blockBytes: number;
  /** Microsoft's predictors, as pairs in 256ths. */
  readonly coefficients: readonly number[];
}

// biome-ignore format: a table
const IMA_STEPS = [
  7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107, 118,
  130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963, 1060,
  1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484,
  7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
];
const IMA_INDEX_CHANGES = [-1, -1, -1, -1, 2, 4, 6, 8];
const MS_ADAPTATION = [230, 230, 230, 230, 307, 409, 512, 614, 768, 614, 512, 409, 307, 230, 230, 230];
const MS_LARGEST_DELTA = 2 ** 21;

export const MS_STANDARD_COEFFICIENTS = [256, 0, 512, -256, 0, 0, 192, 64, 240, 0, 460, -208, 392, -232];

function decodeIma(block: Buffer, channel: number, channels: number, out: Int16Array): void {
  let sample = block.readInt16LE(4 * channel);
  let index = block[4 * channel + 2];
  out[channel] = sample;
  for (let code = 0, at = channels + channel; at < out.length; code++, at += channels) {
    // The channels take turns, four bytes each.
    const byte = block[4 * (channels * (1 + (code >> 3)) + channel) + ((code & 7) >> 1)];
    const nibble = code & 1 ? byte >> 4 : byte & 15;
    index = clamp(index, 0, IMA_STEPS.length - 1);
    const step = IMA_STEPS[index];
    const size = (step >> 3) + (nibble & 1 ? step >> 2 : 0) + (nibble & 2 ? step >> 1 : 0) + (nibble & 4 ? step : 0);
    sample = clamp(nibble & 8 ? sample - size : sample + size, -32768, 32767);
    index += IMA_INDEX_CHANGES[nibble & 7];
    out[at] = sample;
  }
}

function decodeMs(block: Buffer, channel: number, channels: number, out: Int16Array, { coefficients }: Adpcm): void {
  const [lastWeight = 0, earlierWeight = 0] = coefficients.slice(2 * block[channel], 2 * block[channel] + 2);
  let [delta, last, earlier] = [1, 3, 5].map((field) => block.readInt16LE(field * channels + 2 * channel));
  out[channel] = earlier;
  out[channels + channel] = last;
  for (let code = channel; 2 * channels + code < out.length; code += channels) {
    const byte = block[7 * channels + (code >> 1)];
    const nibble = code & 1 ? byte & 15 : byte >> 4;
    const predicted = Math.trunc((last * lastWeight + earlier * earlierWeight) / 256);
    earlier = last;
    last = clamp(predicted + ((nibble << 28) >> 28) * delta, -32768, 32767);
    delta = clamp((delta * MS_ADAPTATION[nibble]) >> 8, 16, MS_LARGEST_DELTA);
    out[2 * channels + code] = last;
  }
}

/** `framesIn` counts the frames in so many bytes of a block, from its start. */
const KINDS = {
  ima: {
    decode: decodeIma,
    framesIn: (bytes: number, channels: number) =>
      bytes < 4 * channels ? 0 : 1 + 8 * Math.floor(bytes / (4 * channels) - 1),
  },
  ms: {
    decode: decodeMs,
    framesIn: (bytes: number, channels: number) =>
      bytes < 7 * channels ? 0 : 2 + Math.floor((2 * (bytes - 7 * channels)) / channels),
  },
};

/** The frames in so many bytes. The last block may be short. */
export function adpcmFrames({ kind, blockBytes }: Adpcm, channels: number, bytes: number): number {
  const { framesIn } = KINDS[kind];
  return Math.floor(bytes / blockBytes) * framesIn(blockBytes, channels) + framesIn(bytes % blockBytes, channels);
}

/** Fills `out`, which holds `adpcmFrames` interleaved frames. */
export function decodeAdpcm(bytes: Uint8Array, adpcm: Adpcm, channels: number, out: Int16Array): void {
  const { decode, framesIn } = KINDS[adpcm.kind];
  for (let at = 0, filled = 0; filled < out.length; at += adpcm.blockBytes) {
    const block = asBuffer(bytes.subarray(at, at + adpcm.blockBytes));
    const samples = out.subarray(filled, filled + framesIn(block.length, channels) * channels);
    for (let channel = 0; channel < channels; channel++) decode(block, channel, channels, samples, adpcm);
    filled += samples.length;
  }
}
