import type { HeardFrame } from '../../modem/receive/frame.ts';
import { profilesToHear } from '../../operations/modem/profile-option.ts';
import { FrameFinder } from '../../operations/modem/receive/frames.ts';
import { MessageReader, type Reading } from '../../operations/modem/receive/messages.ts';
import { checkOptions } from '../../pipeline/schema/check.ts';
import { assertType, closedProblem, DECODER_OPTIONS, type ModemDecoderOptions, UNWRAP_OPTIONS } from './settings.ts';
import { Waiters, type WaitOptions } from './waiters.ts';

/** A frame that was heard. It has `data` if it passed its check, and otherwise a `fault`. */
export type ModemFrame = HeardFrame;

/** An enveloped message or a plain frame, or else word of something that was lost. */
export type ModemMessage = Reading;

export interface ModemMessageOptions extends WaitOptions {
  /** `auto`, the default, unwraps what is in an envelope; true also refuses what is not; false unwraps nothing. */
  readonly envelope?: 'auto' | boolean;
}

/** Mono samples go in, in blocks of any size, and frames come out. None is dropped while it waits to be read. */
export class ModemDecoder {
  readonly #finder: FrameFinder;
  readonly #frames: ModemFrame[] = [];
  readonly #readers = new Waiters();
  /** It outlives each call of `messages`, so that a time-out loses no part of a message. */
  readonly #messages = new MessageReader();
  #checksumFails = 0;
  #closed = false;

  constructor(options: ModemDecoderOptions = {}) {
    const { profile, rate } = checkOptions(DECODER_OPTIONS, options);
    this.#finder = new FrameFinder(profilesToHear(profile, rate), rate);
  }

  /** A header has passed its check, and its payload is still coming. */
  get inFrame(): boolean {
    return this.#finder.openFrames.length > 0;
  }

  /** Frames so far with a good header whose payload failed its check. */
  get checksumFails(): number {
    return this.#checksumFails;
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** The samples are not kept, so their array may be used again. */
  write(samples: Float32Array): void {
    assertType(samples, Float32Array, 'The samples');
    if (this.#closed) throw closedProblem('decoder');
    this.#keep(this.#finder.push(samples));
  }

  /** Says that the signal has ended, so that its last frame comes out. What is written next is a new signal. */
  flush(): void {
    this.#keep(this.#finder.flush());
  }

  /** Flushes, and ends the iterators once they have given every frame. */
  close(): void {
    this.flush();
    this.#closed = true;
    this.#readers.wake();
  }

  /** The next frame, if there is one. */
  read(): ModemFrame | undefined {
    return this.#frames.shift();
  }

  /** Waits for the next frame. There is none once the decoder is closed and all have been read. */
  async receive({ signal }: WaitOptions = {}): Promise<ModemFrame | undefined> {
    let frame: ModemFrame | undefined;
    await this.#readers.until(() => {
      frame = this.read();
      return frame !== undefined || this.#closed;
    }, signal);
    return frame;
  }

  async *frames(options: WaitOptions = {}): AsyncGenerator<ModemFrame> {
    for (let frame = await this.receive(options); frame; frame = await this.receive(options)) yield frame;
  }

  [Symbol.asyncIterator](): AsyncGenerator<ModemFrame> {
    return this.frames();
  }

  /** Reads the frames, and puts enveloped messages together. Those that are still not whole are reported at the close. */
  async *messages({ signal, ...options }: ModemMessageOptions = {}): AsyncGenerator<ModemMessage> {
    const { envelope } = checkOptions(UNWRAP_OPTIONS, options);
    for await (const frame of this.frames({ signal })) {
      const message = this.#messages.read(frame, envelope);
      if (message) yield message;
    }
    for (const { code, detail } of this.#messages.giveUp()) yield { ok: false, code, detail };
  }

  #keep(frames: ModemFrame[]): void {
    for (const frame of frames) {
      if (frame.fault === 'check') this.#checksumFails++;
      this.#frames.push(frame);
    }
    this.#readers.wake();
  }
}
