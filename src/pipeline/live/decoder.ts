// From the bytes of a stream to events, in steps short enough for many streams to share a thread.

import { Warnings } from '../../core/warnings.ts';
import { sumOfSquares } from '../../dsp/statistics.ts';
import { readAudioStream } from '../../media/codecs/stream.ts';
import type { AudioBlock } from '../../media/codecs/stream-bytes.ts';
import { pickedChannel, rawLayout } from '../sound/input.ts';
import { type LiveEvent, type StreamEvent, warningEvent } from './events.ts';
import type { Answer, Decoder, DecoderSettings, Order, Pause } from './operation.ts';

const STEP_MS = 5;
const PUSH_FRAMES = 8192;
/** A fault that goes on is told again after this much more sound. */
const REWARN_MS = 60_000;

export interface Signal {
  readonly rate: number;
  /** The numbers of those that are heard. */
  readonly channels: readonly number[];
  /** The time of its first sample. */
  readonly startMs: number;
}

/** Hears one signal. It takes no memory to speak of before the first `push`. */
export interface Monitor {
  readonly heldBytes: number;
  /** An array for each channel of the signal. */
  push(planes: readonly Float32Array[]): void;
  pause(pause: Pause): void;
  end(): void;
}

export type MakeMonitor<Found> = (signal: Signal, tell: (event: Found | StreamEvent) => void) => Monitor;

interface Settlers<Value> {
  resolve(value: Value): void;
  reject(reason: unknown): void;
}

/** The readers pull their input, so they run as one long call, which `#answer` suspends between steps. */
export class StreamDecoder<Found extends LiveEvent> implements Decoder<Found> {
  readonly #settings: DecoderSettings;
  readonly #makeMonitor: MakeMonitor<Found>;
  readonly #warnings = new Warnings();
  readonly #warned = new Map<string, { readonly count: number; readonly atMs: number }>();
  readonly #events: (Found | StreamEvent)[] = [];
  #hearing: { readonly format: string; readonly channels: readonly number[]; readonly monitor: Monitor } | undefined;
  #step: Settlers<Answer<Found>> | undefined;
  #order: Settlers<Order> | undefined;
  #stepEndsMs = 0;
  #power = { sum: 0, count: 0 };
  #heardMs = 0;

  constructor(settings: DecoderSettings, makeMonitor: MakeMonitor<Found>) {
    this.#settings = settings;
    this.#makeMonitor = makeMonitor;
  }

  step(order: Order): Promise<Answer<Found>> {
    return new Promise((resolve, reject) => {
      this.#step = { resolve, reject };
      this.#stepEndsMs = performance.now() + STEP_MS;
      if (this.#order) this.#order.resolve(order);
      else this.#run(order).catch((error) => this.#step?.reject(error));
    });
  }

  /** Unwinds the readers, some of which hold memory in a module that all streams share. */
  close(): void {
    this.#order?.reject(new Error('The stream was closed.'));
  }

  async #run(first: Order): Promise<void> {
    const { options, finite = false } = this.#settings;
    const form = { raw: rawLayout(options), finite };
    try {
      for await (const block of readAudioStream(this.#chunks(first), form, this.#warnings)) await this.#hear(block);
    } catch (error) {
      // What was in hand comes before the problem.
      if (!this.#step) return;
      this.#endSignal();
      await this.#answer(true);
      throw error;
    }
    this.#endSignal();
    await this.#answer(false);
  }

  async *#chunks(first: Order): AsyncGenerator<Uint8Array> {
    for (let order = first; order !== 'end'; order = await this.#answer(false)) {
      if (order instanceof Uint8Array) yield order;
      else if (order === 'settle' || (order === 'giveUp' && !this.#settings.finite))
        this.#hearing?.monitor.pause(order);
    }
  }

  async #hear({ rate, planes }: AudioBlock): Promise<void> {
    const format = `${rate} ${planes.length}`;
    if (this.#hearing?.format !== format) {
      this.#endSignal();
      const picked = pickedChannel(this.#settings.options, planes.length);
      const channels = picked === undefined ? [...planes.keys()] : [picked];
      const signal = { rate, channels, startMs: this.#heardMs };
      this.#hearing = { format, channels, monitor: this.#makeMonitor(signal, (event) => this.#events.push(event)) };
      this.#events.push({ event: 'listening', rate, channels: planes.length });
      // Its memory is asked for before it is taken.
      await this.#answer(true);
    }
    const { channels, monitor } = this.#hearing;
    for (let at = 0; ; at += PUSH_FRAMES) {
      if (performance.now() > this.#stepEndsMs) await this.#answer(true);
      if (at >= planes[0].length) return;
      const heard = channels.map((channel) => planes[channel].subarray(at, at + PUSH_FRAMES));
      for (const samples of heard) this.#power.sum += sumOfSquares(samples);
      this.#power.count += heard.length * heard[0].length;
      this.#heardMs += (1000 * heard[0].length) / rate;
      monitor.push(heard);
    }
  }

  #endSignal(): void {
    const monitor = this.#hearing?.monitor;
    this.#hearing = undefined;
    monitor?.end();
  }

  /** Ends this step, and gives the order of the next. */
  #answer(more: boolean): Promise<Order> {
    for (const warning of this.#warnings.list()) {
      const { count = 0, atMs = -Infinity } = this.#warned.get(warning.code) ?? {};
      if (warning.count === count || this.#heardMs < atMs + REWARN_MS) continue;
      this.#warned.set(warning.code, { count: warning.count, atMs: this.#heardMs });
      this.#events.push(warningEvent(warning));
    }
    const heldBytes = this.#hearing?.monitor.heldBytes ?? 0;
    this.#step?.resolve({
      events: this.#events.splice(0),
      more,
      heldBytes,
      heardMs: this.#heardMs,
      power: this.#power,
    });
    this.#step = undefined;
    this.#power = { sum: 0, count: 0 };
    return new Promise((resolve, reject) => {
      this.#order = { resolve, reject };
    });
  }
}
