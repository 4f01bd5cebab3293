import { Assembler, describeLoss } from '../../modem/assembler.ts';
import { pieceOf } from '../../modem/envelope.ts';
import type { Profile } from '../../modem/profile.ts';
import type { HeardFrame } from '../../modem/receive/frame.ts';
import { Receiver } from '../../modem/receive/receiver.ts';
import { describeFault } from '../../operations/modem/decode/message.ts';
import { profilesToHear } from '../../operations/modem/profile-option.ts';
import { checkOptions } from '../../pipeline/schema/check.ts';
import { assertType, closedProblem, DECODER_OPTIONS, type ModemDecoderOptions, UNWRAP_OPTIONS } from './settings.ts';
import { Waiters, type WaitOptions } from './waiters.ts';

/** A frame that was heard. It has `data` if it passed its check, and otherwise a `fault`. */
export type ModemFrame = HeardFrame;

/** An enveloped message or a plain frame, or else word of something that was lost. */
export type ModemMessage =
  | { readonly ok: true; readonly data: Uint8Array<ArrayBuffer>; readonly profile: string; readonly envelope: boolean }
  | { readonly ok: false; readonly code: string; readonly detail: string };

export interface ModemMessageOptions extends WaitOptions {
  /** `auto`, the default, unwraps what is in an envelope; true also refuses what is not; false unwraps nothing. */
  readonly envelope?: 'auto' | boolean;
}

/** Mono samples go in, in blocks of any size, and frames come out. None is dropped while it waits to be read. */
export class ModemDecoder {
  readonly #profiles: readonly Profile[];
  readonly #rate: number;
  readonly #frames: ModemFrame[] = [];
  readonly #readers = new Waiters();
  /** It outlives each call of `messages`, so that a time-out loses no part of a message. */
  readonly #assembler = new Assembler();
  #receivers: readonly Receiver[] = [];
  #samples = 0;
  #checksumFails = 0;
  #closed = false;

  constructor(options: ModemDecoderOptions = {}) {
    const { profile, rate } = checkOptions(DECODER_OPTIONS, options);
    this.#profiles = profilesToHear(profile, rate);
    this.#rate = rate;
  }

  /** A header has passed its check, and its payload is still coming. */
  get inFrame(): boolean {
    return this.#receivers.some(({ inFrame }) => inFrame);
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
    if (this.#receivers.length === 0) {
      const startMs = (1000 * this.#samples) / this.#rate;
      this.#receivers = this.#profiles.map((profile) => new Receiver(profile, this.#rate, startMs));
    }
    this.#samples += samples.length;
    this.#keep(this.#receivers.flatMap((receiver) => receiver.push(samples)));
  }

  /** Says that the signal has ended, so that its last frame comes out. What is written next is a new signal. */
  flush(): void {
    this.#keep(this.#receivers.flatMap((receiver) => receiver.finish()));
    this.#receivers = [];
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
    for await (const { data, fault, profile, startMs } of this.frames({ signal })) {
      if (fault) {
        yield { ok: false, ...describeFault(fault, startMs) };
        continue;
      }
      const piece = envelope ? pieceOf(data) : undefined;
      if (piece) {
        const message = this.#assembler.add(piece);
        if (message) yield { ok: true, data: Buffer.from(message), profile, envelope: true };
      } else if (envelope === true) {
        yield { ok: false, code: 'foreign-frame', detail: `The frame at ${startMs} ms is no part of an envelope.` };
      } else {
        yield { ok: true, data, profile, envelope: false };
      }
    }
    for (const loss of this.#assembler.finish()) yield { ok: false, code: 'lost-frame', detail: describeLoss(loss) };
  }

  #keep(frames: ModemFrame[]): void {
    for (const frame of frames.sort((a, b) => a.startMs - b.startMs)) {
      if (frame.fault === 'check') this.#checksumFails++;
      this.#frames.push(frame);
    }
    this.#readers.wake();
  }
}
