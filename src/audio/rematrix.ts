import { threadKernel } from '../dsp/kernel.ts';
import type { Matrix } from './matrix.ts';
import { BLOCK_SAMPLES, type Samples, type Signal, samplesAt, typeOf } from './samples.ts';

interface RematrixKernel {
  mixChannel(
    width: number,
    out: number,
    outputs: number,
    from: number,
    inputs: number,
    frames: number,
    gain: number,
  ): void;
}

export const isIdentity = (matrix: Matrix): boolean =>
  matrix.every(
    (row, output) => row.length === matrix.length && row.every((gain, input) => gain === +(input === output)),
  );

function mixBlock(samples: Samples, matrix: Matrix, out: Samples): void {
  const kernel = threadKernel();
  const { mixChannel } = kernel.functions<RematrixKernel>();
  const width = samples.BYTES_PER_ELEMENT;
  const frames = samples.length / matrix[0].length;
  const length = frames * matrix.length;
  kernel.scoped(() => {
    const from = kernel.put(samples);
    const sums = kernel.alloc(length * width);
    kernel.u8(sums, length * width).fill(0);
    for (const [output, row] of matrix.entries()) {
      for (const [input, gain] of row.entries()) {
        if (gain !== 0)
          mixChannel(width, sums + output * width, matrix.length, from + input * width, row.length, frames, gain);
      }
    }
    out.set(samplesAt(kernel, typeOf(samples), sums, length));
  });
}

/** Mixes interleaved frames. */
export function rematrix(samples: Samples, matrix: Matrix): Samples {
  const inputs = matrix[0].length;
  const frames = samples.length / inputs;
  const out = new (typeOf(samples))(frames * matrix.length);
  const blockFrames = Math.ceil(BLOCK_SAMPLES / Math.max(inputs, matrix.length));
  for (let at = 0; at < frames; at += blockFrames) {
    mixBlock(samples.subarray(at * inputs, (at + blockFrames) * inputs), matrix, out.subarray(at * matrix.length));
  }
  return out;
}

export const rematrixSignal = (signal: Signal, matrix: Matrix): Signal =>
  isIdentity(matrix)
    ? signal
    : {
        channels: matrix.length,
        frames: signal.frames,
        read: (from, frames) => rematrix(signal.read(from, frames), matrix),
      };
