// Hears each channel by itself, as the decode route does, and tells each message once.
import type { Static } from 'typebox';
import { task } from '../../../core/task.ts';
import type { Profile } from '../../../modem/profile.ts';
import type { HeardFrame } from '../../../modem/receive/frame.ts';
import { type Monitor, type Signal, StreamDecoder } from '../../../pipeline/live/decoder.ts';
import { type WarningEvent, warningEvent } from '../../../pipeline/live/events.ts';
import { type Decoder, type DecoderSettings, PAUSE_MS, type Pause } from '../../../pipeline/live/operation.ts';
import { BYTES_PER_HELD_SAMPLE } from '../decode/decode.ts';
import { profilesToHear } from '../profile-option.ts';
import { byStart, FrameFinder } from './frames.ts';
import { MessageReader } from './messages.ts';
import type { MODEM_RECEIVE_OPTIONS } from './options.ts';

const MEGABYTE = 2 ** 20;
/** One profile's receiver between frames. */
const RECEIVER_BYTES = MEGABYTE / 2;
/** Two copies of a frame start closer than this: seven metres of air. */
const SAME_FRAME_MS = 20;
/** By then, another copy of a frame that failed has had its header read. */
const FAULT_WAIT_MS = 200;

export interface MessageFinding {
  readonly event: 'message';
  readonly profile: string;
  readonly data: Uint8Array | null;
  readonly complete: boolean | null;
  /** Why it was given up. */
  readonly loss?: { readonly code: string; readonly detail: string };
}

type Settings = DecoderSettings<Static<typeof MODEM_RECEIVE_OPTIONS>>;

interface Heard {
  readonly frame: HeardFrame;
  readonly atMs: number;
  /** Each pair of a channel and a profile that has had it. */
  readonly sources: Set<string>;
}

const coincide = (a: HeardFrame, b: HeardFrame): boolean => Math.abs(a.startMs - b.startMs) < SAME_FRAME_MS;

class MessageMonitor implements Monitor {
  readonly #settings: Settings;
  readonly #tell: (event: MessageFinding | WarningEvent) => void;
  readonly #profiles: readonly Profile[];
  readonly #finders: readonly FrameFinder[];
  readonly #reader = new MessageReader();
  /** To know their copies by. */
  #good: Heard[] = [];
  /** Another channel may still have these whole. */
  #failed: Heard[] = [];

  constructor(
    { rate, channels, startMs }: Signal,
    settings: Settings,
    tell: (event: MessageFinding | WarningEvent) => void,
  ) {
    this.#settings = settings;
    this.#tell = tell;
    this.#profiles = profilesToHear(settings.options.profile, rate);
    this.#finders = channels.map(() => new FrameFinder(this.#profiles, rate, startMs));
  }

  get heldBytes(): number {
    const samples = this.#finders.flatMap(({ openFrames }) => openFrames).reduce((sum, open) => sum + open.samples, 0);
    const receivers = this.#finders.length * this.#profiles.length;
    const bytes = receivers * RECEIVER_BYTES + samples * BYTES_PER_HELD_SAMPLE + this.#reader.heldBytes;
    return Math.ceil(bytes / MEGABYTE) * MEGABYTE;
  }

  push(planes: readonly Float32Array[]): void {
    this.#take(this.#finders.map((finder, channel) => finder.push(planes[channel])));
    // A frame that is still being read may be a good copy, or the next part of a message.
    const open = this.#finders.flatMap(({ openFrames }) => openFrames);
    const settledMs = Math.min(this.#finders[0].nowMs, ...open.map(({ sinceMs }) => sinceMs));
    this.#tellFaults(settledMs - FAULT_WAIT_MS);
    this.#good = this.#good.filter(({ atMs }) => atMs > settledMs - 2 * FAULT_WAIT_MS);
    if (!this.#settings.finite) this.#giveUp(settledMs - PAUSE_MS.giveUp);
  }

  pause(pause: Pause): void {
    if (pause === 'giveUp') this.end();
    this.#take(this.#finders.map((finder) => finder.pause()));
    if (this.#finders.every(({ openFrames }) => openFrames.length === 0)) this.#tellFaults(Infinity);
  }

  end(): void {
    this.#take(this.#finders.map((finder) => finder.flush()));
    this.#tellFaults(Infinity);
    this.#giveUp(Infinity);
  }

  #take(byChannel: readonly HeardFrame[][]): void {
    const atMs = this.#finders[0].nowMs;
    const frames = byChannel.flatMap((heard, channel) => heard.map((frame) => ({ ...frame, channel })));
    for (const frame of frames.sort(byStart)) {
      const source = `${frame.channel} ${frame.profile}`;
      const isCopyOf = (other: Heard): boolean =>
        !other.sources.has(source) &&
        coincide(frame, other.frame) &&
        (!frame.data || !other.frame.data || Buffer.compare(frame.data, other.frame.data) === 0);
      const first = this.#good.find(isCopyOf) ?? (frame.ok ? undefined : this.#failed.find(isCopyOf));
      const heard = { frame, atMs, sources: new Set([source]) };
      if (first) first.sources.add(source);
      else if (!frame.ok) this.#failed.push(heard);
      else {
        this.#failed = this.#failed.filter((other) => !isCopyOf(other));
        this.#good.push(heard);
        this.#read(heard);
      }
    }
  }

  #read({ frame, atMs }: Heard): void {
    const reading = this.#reader.read(frame, this.#settings.options.envelope, atMs);
    if (!reading) return;
    if (!reading.ok) this.#tell(warningEvent(reading));
    else
      this.#tell({
        event: 'message',
        profile: reading.profile,
        data: reading.data,
        complete: reading.envelope || null,
      });
  }

  #tellFaults(beforeMs: number): void {
    while (this.#failed[0]?.atMs < beforeMs) this.#read(this.#failed.splice(0, 1)[0]);
  }

  #giveUp(sinceMs: number): void {
    for (const { profile, ...loss } of this.#reader.giveUp(sinceMs))
      this.#tell({ event: 'message', profile, data: null, complete: false, loss });
  }
}

export const modemStreamDecoder = task(
  import.meta.url,
  'modemStreamDecoder',
  (settings: Settings): Decoder<MessageFinding> =>
    new StreamDecoder<MessageFinding>(settings, (signal, tell) => new MessageMonitor(signal, settings, tell)),
);
