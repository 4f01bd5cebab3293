import { Problem } from '../../core/problem.ts';
import { type Burst, burstRoom, continueBurst, isOver, NEW_BURST, type Voice } from '../../modem/burst.ts';
import { wrap } from '../../modem/envelope.ts';
import { frameSamples } from '../../modem/framing.ts';
import { bytesInBlock, envelopeCut, frameBytesOf } from '../../operations/modem/frame-size.ts';
import { assertRateHolds, profileOf } from '../../operations/modem/profile-option.ts';
import { checkOptions } from '../../pipeline/schema/check.ts';
import {
  assertType,
  BLOCK_OPTIONS,
  closedProblem,
  ENCODER_OPTIONS,
  type ModemEncoderOptions,
  WRAP_OPTIONS,
} from './settings.ts';
import { Waiters, type WaitOptions } from './waiters.ts';

const DEFAULT_BLOCK_SAMPLES = 16384;

/** Frames go into a bounded queue, and come out as mono samples when those are asked for. */
export class ModemEncoder {
  readonly #voice: Voice;
  readonly #queueBytes: number;
  readonly #queue: Uint8Array[] = [];
  readonly #senders = new Waiters();
  readonly #readers = new Waiters();
  readonly #drainers = new Waiters();
  #queuedBytes = 0;
  #frameBytes: number;
  #blockSamples: number | undefined;
  #burst: Burst = NEW_BURST;
  /** The silence that is left of the present block. */
  #padding = 0;
  #closed = false;

  constructor(options: ModemEncoderOptions = {}) {
    const { rate, frameBytes, gain, queueBytes, ...checked } = checkOptions(ENCODER_OPTIONS, options);
    const profile = profileOf(checked.profile);
    assertRateHolds(profile, rate, 'Ask for');
    this.#voice = { profile, rate, gain: gain ?? profile.gain };
    this.#frameBytes = frameBytesOf(profile, frameBytes);
    this.#queueBytes = queueBytes;
  }

  /** The most bytes that a frame may have. */
  get frameBytes(): number {
    return this.#frameBytes;
  }

  get queuedBytes(): number {
    return this.#queuedBytes;
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** From now on no frame crosses a block of this size. Returns the new `frameBytes`. */
  clampFrame(blockSamples: number): number {
    if (!this.#isIdle) throw new Problem(400, 'busy', 'Frames are waiting. Clamp before sending, or after drain().');
    this.#frameBytes = Math.min(
      this.#frameBytes,
      bytesInBlock(this.#voice.profile, this.#voice.rate, checkedBlock(blockSamples)),
    );
    this.#blockSamples = blockSamples;
    return this.#frameBytes;
  }

  /** Queues a copy of one frame, or returns false when there is no room. */
  trySend(frame: Uint8Array): boolean {
    this.#assertSendable(frame);
    return this.#senders.isEmpty && this.#admit(new Uint8Array(frame));
  }

  /** Queues a copy of one frame, as soon as there is room. */
  async send(frame: Uint8Array, { signal }: WaitOptions = {}): Promise<void> {
    this.#assertSendable(frame);
    await this.#enqueue(new Uint8Array(frame), signal);
  }

  /** Cuts a message of any length into frames, and queues them with no other between. */
  async sendMessage(
    message: Uint8Array,
    { signal, ...options }: WaitOptions & { readonly envelope?: boolean } = {},
  ): Promise<void> {
    const { envelope } = checkOptions(WRAP_OPTIONS, options);
    assertType(message, Uint8Array, 'A message');
    this.#assertSendable(message.subarray(0, 1));
    await this.#enqueue(
      envelope ? wrap(message, envelopeCut(message.length, this.#frameBytes)) : new Uint8Array(message),
      signal,
    );
  }

  /** Writes the next samples, and returns how many. They are fewer than `into` holds only when all has been sent. */
  read(into: Float32Array): number {
    assertType(into, Float32Array, 'The samples');
    let written = 0;
    while (written < into.length && !this.#isIdle) {
      written += this.#padding > 0 ? this.#pad(into.subarray(written)) : this.#play(into.subarray(written));
    }
    this.#drainers.wake();
    return written;
  }

  /** New arrays of up to `size` samples. It waits while there is nothing to send, and ends once closed and drained. */
  async *blocks(
    size = this.#blockSamples ?? DEFAULT_BLOCK_SAMPLES,
    { signal }: WaitOptions = {},
  ): AsyncGenerator<Float32Array<ArrayBuffer>> {
    checkedBlock(size);
    for (;;) {
      await this.#readers.until(() => this.#closed || !this.#isIdle, signal);
      if (this.#closed && this.#isIdle) return;
      const block = new Float32Array(size);
      const written = this.read(block);
      if (written > 0) yield block.subarray(0, written);
    }
  }

  [Symbol.asyncIterator](): AsyncGenerator<Float32Array<ArrayBuffer>> {
    return this.blocks();
  }

  /** Resolves when every sample of every frame has been read. */
  drain({ signal }: WaitOptions = {}): Promise<void> {
    return this.#drainers.until(() => this.#isIdle, signal);
  }

  /** Refuses any more frames. Those already sent, or waiting for room, still come out. */
  close(): void {
    this.#closed = true;
    this.#readers.wake();
  }

  get #isIdle(): boolean {
    return this.#queue.length === 0 && this.#burst === NEW_BURST && this.#padding === 0;
  }

  #assertSendable(frame: Uint8Array): void {
    assertType(frame, Uint8Array, 'A frame');
    if (this.#closed) throw closedProblem('encoder');
    if (frame.length === 0) throw new Problem(400, 'no-input', 'There is nothing to send. Give at least one byte.');
    if (frame.length > this.#frameBytes) {
      const cause = `The frame has ${frame.length} bytes, and the limit is ${this.#frameBytes}.`;
      throw new Problem(413, 'frame-too-long', `${cause} Use sendMessage(), or raise "frameBytes".`);
    }
  }

  #enqueue(bytes: Uint8Array, signal: AbortSignal | undefined): Promise<void> {
    let at = 0;
    return this.#senders.until(() => {
      while (at < bytes.length && this.#admit(bytes.subarray(at, at + this.#frameBytes))) at += this.#frameBytes;
      return at >= bytes.length;
    }, signal);
  }

  #admit(frame: Uint8Array): boolean {
    if (this.#queue.length > 0 && this.#queuedBytes + frame.length > this.#queueBytes) return false;
    this.#queue.push(frame);
    this.#queuedBytes += frame.length;
    this.#readers.wake();
    return true;
  }

  #nextFrame({ modulated }: Burst): Uint8Array | undefined {
    const { profile, rate } = this.#voice;
    const [frame] = this.#queue;
    const room = burstRoom(profile, rate, this.#blockSamples ?? Infinity) - modulated;
    if (!frame || frameSamples(profile, frame.length) > room) return undefined;
    this.#queue.shift();
    this.#queuedBytes -= frame.length;
    this.#senders.wake();
    return frame;
  }

  #play(into: Float32Array): number {
    const before = this.#burst.made;
    const burst = continueBurst(this.#voice, this.#burst, into, (state) => this.#nextFrame(state));
    const over = isOver(this.#voice, burst);
    this.#burst = over ? NEW_BURST : burst;
    if (over && this.#blockSamples) this.#padding = this.#blockSamples - burst.made;
    return burst.made - before;
  }

  #pad(into: Float32Array): number {
    const count = Math.min(this.#padding, into.length);
    into.fill(0, 0, count);
    this.#padding -= count;
    return count;
  }
}

function checkedBlock(blockSamples: number): number {
  return checkOptions(BLOCK_OPTIONS, { blockSamples }).blockSamples;
}
