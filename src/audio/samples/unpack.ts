import { asBuffer } from '../../core/bytes.ts';
import { threadKernel } from '../../dsp/kernel.ts';
import { G711 } from './g711.ts';
import { SAMPLE_FORMATS } from './pcm.ts';
import { BLOCK_SAMPLES, type Samples, samplesAt, typeOf } from './samples.ts';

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

function unpackBlock(bytes: Uint8Array, { sample, bigEndian }: Storage, out: Samples): number {
  const kernel = threadKernel();
  const functions = kernel.functions<UnpackKernel>();
  const { bytes: width, float } = STORED_FORMATS[sample];
  return kernel.scoped(() => {
    const from = kernel.put(bytes);
    if (float) {
      if (bigEndian) functions.swapBytes(from, out.length, width);
      const mended = functions.mendFloats(from, out.length, width);
      out.set(samplesAt(kernel, width === 4 ? Float32Array : Float64Array, from, out.length));
      return mended;
    }
    const floats = kernel.alloc(out.byteLength);
    functions.unpackIntegers(floats, out.BYTES_PER_ELEMENT, from, out.length, width, bigEndian, sample === 'u8');
    out.set(samplesAt(kernel, typeOf(out), floats, out.length));
    return 0;
  });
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

/** Fills `out` from stored samples. NaN and infinity become silence, and their number is returned. */
export function unpackPcm(bytes: Uint8Array, storage: Storage, out: Samples): number {
  const { sample } = storage;
  const { bytes: width, float } = STORED_FORMATS[sample];
  let mended = 0;
  if (sample === 'alaw' || sample === 'ulaw') {
    const table = G711[sample];
    for (let index = 0; index < out.length; index++) out[index] = table[bytes[index]] / 32768;
  } else if (width > 4 && !float) {
    unpackWide(asBuffer(bytes), width, storage.bigEndian, out);
  } else {
    for (let at = 0; at < out.length; at += BLOCK_SAMPLES) {
      const end = Math.min(out.length, at + BLOCK_SAMPLES);
      mended += unpackBlock(bytes.subarray(at * width, end * width), storage, out.subarray(at, end));
    }
  }
  return mended;
}
