import { copyBytes } from '../../core/bytes.ts';
import { threadKernel } from '../../dsp/kernel.ts';
import { BLOCK_SAMPLES, type Samples } from './samples.ts';

export const SAMPLE_FORMATS = {
  u8: { bytes: 1, float: false },
  s8: { bytes: 1, float: false },
  s16: { bytes: 2, float: false },
  s24: { bytes: 3, float: false },
  s32: { bytes: 4, float: false },
  f32: { bytes: 4, float: true },
  f64: { bytes: 8, float: true },
} as const;

export type SampleFormat = keyof typeof SAMPLE_FORMATS;

/** How frames lie in a file. */
export interface PcmLayout {
  readonly rate: number;
  readonly channels: number;
  readonly sample: SampleFormat;
  readonly bigEndian: boolean;
  /** A WAV channel mask. By default, the usual speakers for so many channels. */
  readonly speakers?: number;
}

export const frameBytes = ({ channels, sample }: PcmLayout): number => channels * SAMPLE_FORMATS[sample].bytes;

type Pack = (out: number, from: number, count: number) => void;

interface PackKernel {
  pack8(out: number, from: number, count: number, bias: number): void;
  pack16: Pack;
  pack24: Pack;
  pack32: Pack;
  pack64f: Pack;
  packDoubles(out: number, from: number, count: number, width: number, bias: number): void;
  narrowDoubles: Pack;
  countOutside(at: number, count: number, width: number, bits: number): number;
  swapBytes(at: number, count: number, width: number): void;
  spreadMono(out: number, from: number, frames: number, width: number, channels: number, sounding: number): void;
}

type Packers = Record<SampleFormat, ((kernel: PackKernel, ...span: Parameters<Pack>) => void) | undefined>;

const FROM_FLOATS: Packers = {
  u8: (kernel, ...span) => kernel.pack8(...span, 128),
  s8: (kernel, ...span) => kernel.pack8(...span, 0),
  s16: (kernel, ...span) => kernel.pack16(...span),
  s24: (kernel, ...span) => kernel.pack24(...span),
  s32: (kernel, ...span) => kernel.pack32(...span),
  f32: undefined,
  f64: (kernel, ...span) => kernel.pack64f(...span),
};

const FROM_DOUBLES: Packers = {
  u8: (kernel, ...span) => kernel.packDoubles(...span, 1, 128),
  s8: (kernel, ...span) => kernel.packDoubles(...span, 1, 0),
  s16: (kernel, ...span) => kernel.packDoubles(...span, 2, 0),
  s24: (kernel, ...span) => kernel.packDoubles(...span, 3, 0),
  s32: (kernel, ...span) => kernel.packDoubles(...span, 4, 0),
  f32: (kernel, ...span) => kernel.narrowDoubles(...span),
  f64: undefined,
};

/** Gives the address of each block of samples. What another kernel function has just made is used where it lies. */
function eachBlockAt(samples: Samples, work: (address: number, length: number) => void): void {
  const kernel = threadKernel();
  const { length, byteOffset, byteLength, BYTES_PER_ELEMENT: width } = samples;
  const inKernel = samples.buffer === kernel.buffer;
  for (let at = 0; at < length; at += BLOCK_SAMPLES) {
    const count = Math.min(BLOCK_SAMPLES, length - at);
    kernel.scoped(() =>
      work(
        inKernel ? kernel.keep(byteOffset, byteLength) + at * width : kernel.put(samples.subarray(at, at + count)),
        count,
      ),
    );
  }
}

/** How many samples would be held at full scale in this format. Samples that lie in the kernel stay valid. */
export function countClipped(samples: Samples, { bytes, float }: { bytes: number; float: boolean }): number {
  if (float) return 0;
  const { countOutside } = threadKernel().functions<PackKernel>();
  let count = 0;
  eachBlockAt(samples, (address, length) => {
    count += countOutside(address, length, samples.BYTES_PER_ELEMENT, 8 * bytes);
  });
  return count;
}

/**
 * Writes interleaved floats into `into`, and returns the bytes written. With `sounding`, the floats are mono and go to
 * each channel whose bit is set in it.
 */
export function packPcm(
  samples: Samples,
  layout: Omit<PcmLayout, 'rate'>,
  into: Uint8Array,
  sounding?: number,
): number {
  const kernel = threadKernel();
  const functions = kernel.functions<PackKernel>();
  const floatWidth = samples.BYTES_PER_ELEMENT;
  const copies = sounding === undefined ? 1 : layout.channels;
  const width = SAMPLE_FORMATS[layout.sample].bytes;
  const pack = (floatWidth === 4 ? FROM_FLOATS : FROM_DOUBLES)[layout.sample];
  let written = 0;
  eachBlockAt(samples, (address, length) => {
    const count = length * copies;
    let at = address;
    const step = (bytes: number, convert: (out: number) => void): void => {
      const out = kernel.alloc(bytes);
      convert(out);
      at = out;
    };
    if (sounding !== undefined && copies > 1)
      step(count * floatWidth, (out) => functions.spreadMono(out, at, length, floatWidth, copies, sounding));
    if (pack) step(count * width, (out) => pack(functions, out, at, count));
    if (layout.bigEndian) functions.swapBytes(at, count, width);
    const packed = kernel.u8(at, Math.min(count * width, into.length - written));
    copyBytes(packed, into.subarray(written));
    written += packed.length;
  });
  return written;
}
