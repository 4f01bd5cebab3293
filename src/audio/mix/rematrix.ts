import { threadKernel } from '../../dsp/kernel.ts';
import { BLOCK_SAMPLES, type Samples, type SamplesType, type Signal, samplesAt, typeOf } from '../samples/samples.ts';
import type { Matrix } from './matrix.ts';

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

/** A signal with other channels. It is read a block at a time, however many channels it has. */
export function rematrixSignal(signal: Signal, matrix: Matrix, type: SamplesType = Float32Array): Signal {
  if (isIdentity(matrix)) return signal;
  const channels = matrix.length;
  const blockFrames = Math.ceil(BLOCK_SAMPLES / Math.max(signal.channels, channels));
  return {
    channels,
    frames: signal.frames,
    read(from, frames) {
      const out = new type(frames * channels);
      for (let done = 0; done < frames; done += blockFrames) {
        mixBlock(signal.read(from + done, Math.min(blockFrames, frames - done)), matrix, out.subarray(done * channels));
      }
      return out;
    },
  };
}
