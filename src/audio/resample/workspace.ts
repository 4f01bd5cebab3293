import { type Kernel, threadKernel } from '../../dsp/kernel.ts';
import { type Samples, type SamplesType, type Signal, samplesAt } from '../samples/samples.ts';

/** Frames from `first` up to `end`. */
export interface Span {
  readonly first: number;
  readonly end: number;
}

/** A span of frames in the kernel's memory, with each channel in a row of its own. */
export interface Planes extends Span {
  at(channel: number, frame: number): number;
}

interface CopyKernel {
  copyStrided(width: number, out: number, outStep: number, from: number, step: number, count: number): void;
  mendFloats(at: number, count: number, width: number): number;
}

/** One call's use of the thread's kernel: it brings a signal in as planes, and takes planes out as frames. */
export class Workspace {
  readonly kernel: Kernel = threadKernel();
  readonly signal: Signal;
  readonly type: SamplesType;
  /** The bytes of a sample. */
  readonly width: number;

  constructor(signal: Signal, type: SamplesType) {
    this.signal = signal;
    this.type = type;
    this.width = type.BYTES_PER_ELEMENT;
  }

  planes({ first, end }: Span): Planes {
    const rowBytes = 64 * Math.ceil(((end - first) * this.width) / 64);
    const base = this.kernel.alloc(rowBytes * this.signal.channels);
    return { first, end, at: (channel, frame) => base + channel * rowBytes + (frame - first) * this.width };
  }

  eachChannel(work: (channel: number) => void): void {
    for (let channel = 0; channel < this.signal.channels; channel++) work(channel);
  }

  silence(planes: Planes, { first, end }: Span): void {
    this.eachChannel((channel) => this.kernel.u8(planes.at(channel, first), (end - first) * this.width).fill(0));
  }

  /** Whether the signal has any frame in a span. */
  reaches({ first, end }: Span): boolean {
    return Math.max(first, 0) < Math.min(end, this.signal.frames);
  }

  /** A span of the signal, with silence outside it. */
  load(span: Span): Planes {
    const { kernel, signal, type, width } = this;
    const planes = this.planes(span);
    const first = Math.max(span.first, 0);
    const frames = Math.min(span.end, signal.frames) - first;
    if (frames < span.end - span.first) this.silence(planes, span);
    if (frames <= 0) return planes;
    const samples = signal.read(first, frames);
    const { copyStrided, mendFloats } = kernel.functions<CopyKernel>();
    const from = signal.channels === 1 ? planes.at(0, first) : kernel.alloc(samples.length * width);
    samplesAt(kernel, type, from, samples.length).set(samples);
    // One NaN would otherwise fill a whole tile.
    mendFloats(from, samples.length, width);
    if (signal.channels > 1) {
      this.eachChannel((channel) =>
        copyStrided(width, planes.at(channel, first), 1, from + channel * width, signal.channels, frames),
      );
    }
    return planes;
  }

  /** Writes a span of planes to the start of `out`, interleaved. */
  save(planes: Planes, { first, end }: Span, out: Samples): void {
    const { kernel, type, width } = this;
    const { channels } = this.signal;
    const length = (end - first) * channels;
    const frames = channels === 1 ? planes.at(0, first) : kernel.alloc(length * width);
    if (channels > 1) {
      const { copyStrided } = kernel.functions<CopyKernel>();
      this.eachChannel((channel) =>
        copyStrided(width, frames + channel * width, channels, planes.at(channel, first), 1, end - first),
      );
    }
    out.set(samplesAt(kernel, type, frames, length));
  }
}
