// Audio on its way through the kernel. Each channel has a row of its own there, so that a vector holds consecutive samples.
import { threadKernel } from '../../dsp/kernel.ts';
import { BLOCK_SAMPLES, convertAt, type Samples, type SamplesType, samplesAt } from './samples.ts';

/** Frames from `first` up to `end`. */
export interface Span {
  readonly first: number;
  readonly end: number;
}

type Reorder = (width: number, frames: number, channels: number, rows: number, rowBytes: number, count: number) => void;

interface PlanesKernel {
  framesToRows: Reorder;
  rowsToFrames: Reorder;
}

/** A row is whole cache lines, and one more for the kernel to overrun. */
const LINE_BYTES = 64;

/** Cuts a span into blocks that stay in the processor's cache, and frees what each allocates. */
export function eachBlock({ first, end }: Span, channels: number, work: (block: Span) => void): void {
  const frames = 4 * Math.ceil(BLOCK_SAMPLES / 4 / channels);
  for (let at = first; at < end; at += frames) {
    threadKernel().scoped(() => work({ first: at, end: Math.min(end, at + frames) }));
  }
}

/** A span of frames in the thread's kernel, until the scope that made it ends. A write may spoil the frames just after it. */
export class Planes implements Span {
  readonly first: number;
  readonly end: number;
  readonly channels: number;
  readonly type: SamplesType;
  /** The bytes of a sample. */
  readonly width: number;
  readonly #kernel = threadKernel();
  readonly #rowBytes: number;
  readonly #base: number;

  constructor({ first, end }: Span, channels: number, type: SamplesType) {
    this.first = first;
    this.end = end;
    this.channels = channels;
    this.type = type;
    this.width = type.BYTES_PER_ELEMENT;
    this.#rowBytes = LINE_BYTES * Math.ceil(((end - first) * this.width) / LINE_BYTES + 1);
    this.#base = this.#kernel.alloc(this.#rowBytes * channels);
  }

  at(channel: number, frame: number): number {
    return this.#base + channel * this.#rowBytes + (frame - this.first) * this.width;
  }

  silence({ first, end }: Span): void {
    for (let channel = 0; first < end && channel < this.channels; channel++) {
      this.#kernel.u8(this.at(channel, first), (end - first) * this.width).fill(0);
    }
  }

  /** Fills a span from interleaved samples of this type, which `write` puts at an address, a block at a time. */
  putFrames(span: Span, write: (address: number, block: Span) => void): void {
    const { channels, width } = this;
    const { framesToRows } = this.#kernel.functions<PlanesKernel>();
    eachBlock(span, channels, (block) => {
      const rows = this.at(0, block.first);
      const count = block.end - block.first;
      const frames = channels === 1 ? rows : this.#kernel.alloc(count * channels * width);
      write(frames, block);
      if (channels > 1) framesToRows(width, frames, channels, rows, this.#rowBytes, count);
    });
  }

  /** Interleaves a span at an address in the kernel. */
  interleaveAt(address: number, { first, end }: Span): void {
    const { rowsToFrames } = this.#kernel.functions<PlanesKernel>();
    rowsToFrames(this.width, address, this.channels, this.at(0, first), this.#rowBytes, end - first);
  }

  /** Interleaves a span at the start of an array that lies outside the kernel. */
  copyTo(out: Samples, span: Span): void {
    const { channels } = this;
    const length = (span.end - span.first) * channels;
    const frames = channels === 1 ? this.at(0, span.first) : this.#kernel.alloc(length * this.width);
    if (channels > 1) this.interleaveAt(frames, span);
    out.set(samplesAt(this.#kernel, this.type, frames, length));
  }

  /** A span in this type: these very planes, if they have it. */
  as(type: SamplesType, span: Span): Planes {
    return type === this.type ? this : this.convertInto(new Planes(span, this.channels, type), span);
  }

  /** Writes a span into planes of the other type. */
  convertInto(out: Planes, { first, end }: Span): Planes {
    for (let channel = 0; channel < this.channels; channel++) {
      convertAt(out.at(channel, first), this.at(channel, first), end - first, this.type);
    }
    return out;
  }
}
