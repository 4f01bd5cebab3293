import { type Kernel, threadKernel } from '../../dsp/kernel.ts';
import { Planes, type Span } from '../samples/planes.ts';
import type { SamplesType } from '../samples/samples.ts';
import { partOf, planesOf, type Signal } from '../samples/signal.ts';

/** What the stages of one call share: the thread's kernel, the input, and the type that they calculate in. */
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

  planes(span: Span): Planes {
    return new Planes(span, this.signal.channels, this.type);
  }

  eachChannel(work: (channel: number) => void): void {
    for (let channel = 0; channel < this.signal.channels; channel++) work(channel);
  }

  /** Whether the signal has any frame in a span. */
  reaches(span: Span): boolean {
    const { first, end } = partOf(this.signal, span);
    return first < end;
  }

  load(span: Span): Planes {
    return planesOf(this.signal, span, this.type);
  }
}
