import { threadKernel } from '../../dsp/kernel.ts';
import { eachBlock, Planes, type Span } from '../samples/planes.ts';
import { type Samples, type SamplesType, typeOf } from '../samples/samples.ts';
import { planesOf, type Signal, signalOf } from '../samples/signal.ts';
import type { Matrix } from './matrix.ts';

interface RematrixKernel {
  mixChannel(width: number, out: number, from: number, count: number, gain: number): void;
}

export const isIdentity = (matrix: Matrix): boolean =>
  matrix.every(
    (row, output) => row.length === matrix.length && row.every((gain, input) => gain === +(input === output)),
  );

/** Mixes a span into `out`, which has the input's type, or else into new planes. */
export function mixPlanes(
  input: Planes,
  span: Span,
  matrix: Matrix,
  out: Planes = new Planes(span, matrix.length, input.type),
): Planes {
  const { mixChannel } = threadKernel().functions<RematrixKernel>();
  const { first, end } = span;
  out.silence(span);
  for (const [output, row] of matrix.entries()) {
    for (const [channel, gain] of row.entries()) {
      if (gain !== 0) mixChannel(input.width, out.at(output, first), input.at(channel, first), end - first, gain);
    }
  }
  return out;
}

/** A signal with other channels, summed in this type. It is read a block at a time, however many channels it has. */
export function rematrixSignal(signal: Signal, matrix: Matrix, type: SamplesType = Float32Array): Signal {
  if (isIdentity(matrix)) return signal;
  return {
    channels: matrix.length,
    frames: signal.frames,
    fill: (planes, span) =>
      eachBlock(span, Math.max(signal.channels, matrix.length), (block) => {
        const input = planesOf(signal, block, type);
        if (planes.type === type) mixPlanes(input, block, matrix, planes);
        else mixPlanes(input, block, matrix).convertInto(planes, block);
      }),
  };
}

/** Mixes interleaved frames in one call. */
export function rematrix(samples: Samples, matrix: Matrix): Samples {
  if (isIdentity(matrix)) return samples;
  const type = typeOf(samples);
  const signal = signalOf(samples, matrix[0].length);
  const out = new type(signal.frames * matrix.length);
  eachBlock({ first: 0, end: signal.frames }, Math.max(signal.channels, matrix.length), (block) =>
    mixPlanes(planesOf(signal, block, type), block, matrix).copyTo(out.subarray(block.first * matrix.length), block),
  );
  return out;
}
