// Samples in typed arrays, as programs hold them.
import { type PcmLayout, packPcm, type SampleFormat } from './pcm.ts';
import { BLOCK_SAMPLES, type Samples } from './samples.ts';
import { STORED_FORMATS, unpackPcm } from './unpack.ts';

/** 24-bit samples have no array of their own, and are bytes. */
const ARRAYS = {
  u8: Uint8Array,
  s8: Int8Array,
  s16: Int16Array,
  s24: Uint8Array,
  s32: Int32Array,
  s64: BigInt64Array,
  f32: Float32Array,
  f64: Float64Array,
} as const;

export type ArrayFormat = keyof typeof ARRAYS;

export type ArrayOf<Format extends ArrayFormat> = (typeof ARRAYS)[Format]['prototype'];

export const ARRAY_FORMATS = Object.keys(ARRAYS) as ArrayFormat[];

const FULL_SCALE_64 = 2 ** 63;

export const formatOfArray = (array: unknown): ArrayFormat | undefined =>
  ARRAY_FORMATS.find((format) => array instanceof ARRAYS[format]);

const bytesOf = (array: ArrayBufferView): Uint8Array =>
  new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

/** Reads the array's bytes as little-endian samples of this format. */
export function arrayToFloats(array: ArrayBufferView, sample: ArrayFormat): Float64Array {
  const floats = new Float64Array(array.byteLength / STORED_FORMATS[sample].bytes);
  unpackPcm(bytesOf(array), { sample, bigEndian: false }, floats);
  return floats;
}

function toWideIntegers(samples: Samples): BigInt64Array {
  const largest = BigInt(FULL_SCALE_64) - 1n;
  return BigInt64Array.from({ length: samples.length }, (_, at) =>
    samples[at] >= 1 ? largest : BigInt(Math.round(Math.max(-1, samples[at]) * FULL_SCALE_64)),
  );
}

/** Integers are rounded to nearest, and saturate. */
export function floatsToArray<Format extends ArrayFormat>(samples: Samples, format: Format): ArrayOf<Format> {
  if (format === 's64') return toWideIntegers(samples);
  const width = STORED_FORMATS[format].bytes;
  const layout: Omit<PcmLayout, 'rate'> = { channels: 1, sample: format as SampleFormat, bigEndian: false };
  const bytes = new Uint8Array(samples.length * width);
  for (let at = 0; at < samples.length; at += BLOCK_SAMPLES) {
    packPcm(samples.subarray(at, at + BLOCK_SAMPLES), layout, bytes.subarray(at * width));
  }
  return new (ARRAYS[format] as new (buffer: ArrayBuffer) => ArrayOf<Format>)(bytes.buffer);
}
