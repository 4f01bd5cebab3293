import type { Static, TObject } from 'typebox';
import type { Context } from '../../core/context.ts';
import type { Resident } from '../../core/resident.ts';
import type { Task } from '../../core/task.ts';
import type { SoundInputOptions } from '../sound/input.ts';
import type { LiveEvent, StreamEvent } from './events.ts';

/** With no sound for so long, what is whole is given; and then what is not. */
export const PAUSE_MS = { settle: 3000, giveUp: 30_000 } as const;

export type Pause = keyof typeof PAUSE_MS;

export interface DecoderSettings<Options extends SoundInputOptions = SoundInputOptions> {
  readonly options: Options;
  /** A recording with an end: its declared size is believed, and nothing is given up before that end. */
  readonly finite?: boolean;
}

/** `continue` follows an answer that has `more`. */
export type Order = Uint8Array | Pause | 'continue' | 'end';

export interface Answer<Found extends LiveEvent> {
  readonly events: readonly (Found | StreamEvent)[];
  /** The order is not done yet. */
  readonly more: boolean;
  /** What the decoder holds, or is about to. */
  readonly heldBytes: number;
  /** Of the stream so far. */
  readonly heardMs: number;
  /** Of the samples since the last answer. */
  readonly power: { readonly sum: number; readonly count: number };
}

export type Decoder<Found extends LiveEvent = LiveEvent> = Resident<Order, Answer<Found>>;

/** A way to receive sound as it comes. Its two transports, its command and its entry in openapi.yaml are made from this. */
export interface LiveOperation<
  Options extends TObject = TObject,
  Found extends LiveEvent = LiveEvent,
  Shown = LiveEvent,
> {
  readonly path: string;
  readonly summary: string;
  readonly options: Options;
  /** The schemas of its own events. */
  readonly events: readonly TObject[];
  /** The task that makes its decoder. It is loaded when a stream first needs it. */
  load(): Promise<Task<DecoderSettings<Static<Options>>, Decoder<Found>>>;
  /** Finishes an event with what the decoder's thread must not do or cannot know. */
  present(event: Found | StreamEvent, options: Static<Options>, context: Context): Promise<Shown | StreamEvent>;
}
