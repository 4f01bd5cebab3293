// Hears each channel by itself, as the decode route does, and tells each picture once.
import type { Monitor, Signal } from '../../../pipeline/live/decoder.ts';
import type { Pause } from '../../../pipeline/live/operation.ts';
import { durationMs, modeById } from '../../../sstv/modes.ts';
import type { Mistuning, Picture, PictureLine, PictureStart, UnknownVis } from '../../../sstv/receive/events.ts';
import { Receiver, type ReceiverOptions } from '../../../sstv/receive/receiver.ts';
import { type Catch, withBest } from '../decode/copies.ts';
import { LEAST_RATE, rateTooLow } from '../decode/messages.ts';

/** One receiver after the longest picture. It is counted from the start, so that no picture is lost for want of it. */
const RECEIVER_BYTES = 24 * 2 ** 20;
/** Two channels' copies of one header or of one picture's end lie closer than this. */
const SAME_MS = 500;

export interface PictureListener {
  start(start: PictureStart, channel: number): void;
  /** Asked at each picture's start. */
  wantsLines(): boolean;
  line(line: PictureLine, channel: number): void;
  picture(picture: Picture, channel: number): void;
  unknownVis(header: UnknownVis): void;
  mistuned(signal: Mistuning): void;
}

interface Channel {
  readonly number: number;
  readonly receiver: Receiver;
  /** Of its latest picture. Only an announced one has its lines told. */
  start?: PictureStart;
  announced?: boolean;
}

interface Finished extends Catch {
  readonly picture: Picture;
  /** How much sound there had been by then. */
  readonly atMs: number;
}

export class PictureMonitor implements Monitor {
  readonly heldBytes: number;
  readonly #signal: Signal;
  readonly #options: Omit<ReceiverOptions, 'rate'>;
  readonly #listener: PictureListener;
  #channels: Channel[] = [];
  /** Another channel may still bring a better copy of these. */
  #waiting: Finished[] = [];
  /** The latest of each channel, to know a late copy by. */
  readonly #told = new Map<number, Finished>();
  #unknownMs = -Infinity;
  #heardMs = 0;

  constructor(signal: Signal, options: Omit<ReceiverOptions, 'rate'>, listener: PictureListener) {
    if (signal.rate < LEAST_RATE) throw rateTooLow(signal.rate);
    this.heldBytes = RECEIVER_BYTES * signal.channels.length;
    this.#signal = signal;
    this.#options = options;
    this.#listener = listener;
  }

  push(planes: readonly Parameters<Receiver['push']>[0][]): void {
    if (this.#channels.length === 0) this.#channels = this.#signal.channels.map((number) => this.#open(number));
    this.#heardMs += (1000 * planes[0].length) / this.#signal.rate;
    for (const [index, { receiver }] of this.#channels.entries()) receiver.push(planes[index]);
    this.#tellSettled(this.#heardMs - SAME_MS);
  }

  pause(pause: Pause): void {
    for (const { receiver } of this.#channels) receiver.pause(pause === 'giveUp');
    this.#tellSettled(Infinity);
  }

  end(): void {
    for (const { receiver } of this.#channels) receiver.end();
    this.#tellSettled(Infinity);
  }

  #open(number: number): Channel {
    const listener = this.#listener;
    const inStream = (ms: number): number => ms + Math.round(this.#signal.startMs);
    const receiver = new Receiver(
      { ...this.#options, rate: this.#signal.rate },
      {
        start: (start) => this.#begin(channel, { ...start, startMs: inStream(start.startMs) }),
        wantsLines: () => Boolean(channel.announced) && listener.wantsLines(),
        line: (line) => listener.line(line, number),
        picture: (picture) =>
          this.#keep({ ...picture, startMs: inStream(picture.startMs), endMs: inStream(picture.endMs) }, number),
        mistuned: (signal) => listener.mistuned({ ...signal, startMs: inStream(signal.startMs) }),
        unknownVis: (header) => {
          if (Math.abs(header.startMs - this.#unknownMs) < SAME_MS) return;
          this.#unknownMs = header.startMs;
          listener.unknownVis({ ...header, startMs: inStream(header.startMs) });
        },
      },
    );
    const channel: Channel = { number, receiver };
    return channel;
  }

  /** The other channels that are in a picture of this mode. */
  #alongside(number: number, mode: string): Channel[] {
    return this.#channels.filter(
      (other) => other.number !== number && other.receiver.inPicture && other.start?.mode === mode,
    );
  }

  #begin(channel: Channel, start: PictureStart): void {
    const { number } = channel;
    const isOver = [...this.#waiting, ...this.#told.values()].some(
      (other) => other.channel !== number && other.mode === start.mode && start.startMs < other.endMs - SAME_MS,
    );
    // One whose time is up only waits for its ID.
    const sinceMs = start.startMs + SAME_MS - durationMs(modeById(start.mode));
    const isUnderWay = this.#alongside(number, start.mode).some(
      (other) => other.announced && other.start && other.start.startMs > sinceMs,
    );
    channel.start = start;
    channel.announced = !isOver && !isUnderWay;
    if (!channel.announced) return;
    this.#tellSettled(Infinity);
    this.#listener.start(start, number);
  }

  #keep(picture: Picture, channel: number): void {
    const { rgb, firstLine, lines, width } = picture;
    const rows = rgb.subarray(firstLine * width * 3, (firstLine + lines) * width * 3);
    const added: Finished = { ...picture, channel, rows, picture, atMs: this.#heardMs };
    if (withBest([...this.#told.values()], added).length <= this.#told.size) return;
    const best = withBest(this.#waiting, added);
    this.#waiting = [...this.#waiting, added].filter((entry) => best.includes(entry));
    this.#tellSettled(-Infinity);
  }

  /** A whole picture that was finished before `beforeMs` waits no longer for a channel that has lost its end. */
  #tellSettled(beforeMs: number): void {
    const isSettled = ({ channel, mode, endMs, complete, atMs }: Finished): boolean =>
      (complete && atMs < beforeMs) ||
      !this.#alongside(channel, mode).some(({ start }) => start && start.startMs < endMs - SAME_MS);
    for (const settled of this.#waiting.filter(isSettled)) {
      this.#waiting = this.#waiting.filter((entry) => entry !== settled);
      this.#told.set(settled.channel, settled);
      this.#listener.picture(settled.picture, settled.channel);
    }
  }
}
