import { asBuffer, copyBytes } from '../../core/bytes.ts';
import { threadKernel } from '../../dsp/kernel.ts';
import { G711 } from './g711.ts';
import { SAMPLE_FORMATS } from './pcm.ts';
import { BLOCK_SAMPLES, convertAt, type Samples, type SamplesType, samplesAt, typeOf } from './samples.ts';

/** What is read: all that is written, and some more. */
export const STORED_FORMATS = {
  ...SAMPLE_FORMATS,
  s40: { bytes: 5, float: false },
  s48: { bytes: 6, float: false },
  s56: { bytes: 7, float: false },
  s64: { bytes: 8, float: false },
  alaw: { bytes: 1, float: false },
  ulaw: { bytes: 1, float: false },
} as const;

export type StoredFormat = keyof typeof STORED_FORMATS;

export interface Storage {
  readonly sample: StoredFormat;
  readonly bigEndian: boolean;
}

interface UnpackKernel {
  unpackIntegers(
    out: number,
    outWidth: number,
    from: number,
    count: number,
    width: number,
    bigEndian: boolean,
    unsigned: boolean,
  ): void;
  mendFloats(at: number, count: number, width: number): number;
  swapBytes(at: number, count: number, width: number): void;
}

/** Silences NaN, infinity and absurd values among floats in the kernel, and returns how many there were. */
export const mendAt = (address: number, count: number, width: number): number =>
  threadKernel().functions<UnpackKernel>().mendFloats(address, count, width);

function unpackFloats(bytes: Uint8Array, { sample, bigEndian }: Storage, address: number, type: SamplesType): number {
  const kernel = threadKernel();
  const stored = sample === 'f32' ? Float32Array : Float64Array;
  const width = stored.BYTES_PER_ELEMENT;
  const count = bytes.length / width;
  const at = stored === type ? address : kernel.alloc(bytes.length);
  copyBytes(bytes, kernel.u8(at, bytes.length));
  if (bigEndian) kernel.functions<UnpackKernel>().swapBytes(at, count, width);
  const mended = mendAt(at, count, width);
  if (stored !== type) convertAt(address, at, count, stored);
  return mended;
}

/** Integers of five bytes or more, as their top four and the rest. */
function unpackWide(bytes: Buffer, width: number, bigEndian: boolean, out: Samples): void {
  const rest = width - 4;
  for (let index = 0, at = 0; index < out.length; index++, at += width) {
    const top = bigEndian ? bytes.readInt32BE(at) : bytes.readInt32LE(at + rest);
    const bottom = bigEndian ? bytes.readUIntBE(at + 4, rest) : bytes.readUIntLE(at, rest);
    out[index] = (top + bottom / 256 ** rest) / 2 ** 31;
  }
}

/** Like `unpackPcm`, for a block of whole samples and an address in the kernel. It allocates, and may overrun. */
export function unpackAt(bytes: Uint8Array, storage: Storage, address: number, type: SamplesType): number {
  const kernel = threadKernel();
  const { sample, bigEndian } = storage;
  const { bytes: width, float } = STORED_FORMATS[sample];
  const count = bytes.length / width;
  if (float) return unpackFloats(bytes, storage, address, type);
  if (sample === 'alaw' || sample === 'ulaw') {
    const table = G711[sample];
    const out = samplesAt(kernel, type, address, count);
    for (let index = 0; index < count; index++) out[index] = table[bytes[index]] / 32768;
  } else if (width > 4) {
    unpackWide(asBuffer(bytes), width, bigEndian, samplesAt(kernel, type, address, count));
  } else {
    const { unpackIntegers } = kernel.functions<UnpackKernel>();
    unpackIntegers(address, type.BYTES_PER_ELEMENT, kernel.put(bytes), count, width, bigEndian, sample === 'u8');
  }
  return 0;
}

/** Fills `out` from stored samples. NaN and infinity become silence, and their number is returned. */
export function unpackPcm(bytes: Uint8Array, storage: Storage, out: Samples): number {
  const kernel = threadKernel();
  const type = typeOf(out);
  const width = STORED_FORMATS[storage.sample].bytes;
  let mended = 0;
  for (let at = 0; at < out.length; at += BLOCK_SAMPLES) {
    const count = Math.min(BLOCK_SAMPLES, out.length - at);
    kernel.scoped(() => {
      const floats = kernel.alloc(count * out.BYTES_PER_ELEMENT);
      mended += unpackAt(bytes.subarray(at * width, (at + count) * width), storage, floats, type);
      out.set(samplesAt(kernel, type, floats, count), at);
    });
  }
  return mended;
}
