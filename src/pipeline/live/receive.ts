// The one way from sound to events, for the routes and the commands. It keeps the wall clock, which decoders do not.
import type { Static, TObject } from 'typebox';
import type { Context } from '../../core/context.ts';
import { assertWithin } from '../../core/limits.ts';
import type { Task } from '../../core/task.ts';
import { Warnings } from '../../core/warnings.ts';
import type { LiveEvent, StreamEvent } from './events.ts';
import { INBOX_BYTES, type Inbox } from './inbox.ts';
import { LevelMeter } from './level.ts';
import {
  type Answer,
  type Decoder,
  type DecoderSettings,
  type LiveOperation,
  type Order,
  PAUSE_MS,
} from './operation.ts';

/** The inbox, a batch in each thread, and that batch as floats. */
const STREAM_BYTES = 12 * INBOX_BYTES;

/** Raw PCM's format is known without any sound, but a moment's wait lets a file that is not raw be refused first. */
const OPENING: readonly [afterMs: number, order: Order][] = [[500, new Uint8Array(0)]];
const PAUSES: typeof OPENING = [
  [PAUSE_MS.settle, 'settle'],
  [PAUSE_MS.giveUp, 'giveUp'],
];

export interface Stream<Options extends TObject> extends DecoderSettings<Static<Options>> {
  readonly inbox: Inbox;
  readonly context: Context;
  /** Starts the decoder. By default it runs on this thread. */
  readonly open?: <Input>(task: Task<Input, Decoder>, input: Input) => Promise<Decoder>;
  /** One meter may serve several recordings in turn. */
  readonly meter?: LevelMeter;
}

/** The orders that sound and silence give, and nothing whenever the meter is due. */
async function* ordersFrom(inbox: Inbox, meter: LevelMeter): AsyncGenerator<Order | undefined> {
  let quietSinceMs = performance.now();
  for (let ahead = OPENING; ; ) {
    const [[afterMs, order] = [Infinity], ...later] = ahead;
    const taken = await inbox.take(Math.min(meter.dueMs, quietSinceMs + afterMs));
    const isDue = !taken && performance.now() >= quietSinceMs + afterMs;
    yield isDue ? order : taken;
    if (taken === 'end') return;
    if (taken) [quietSinceMs, ahead] = [performance.now(), PAUSES];
    else if (isDue) ahead = later;
  }
}

/** Ends after all that was in hand, or throws a Problem. No more is decoded while an event waits to be read. */
export async function* receive<Options extends TObject, Found extends LiveEvent, Shown>(
  target: LiveOperation<Options, Found, Shown>,
  { inbox, context, open, meter = new LevelMeter(), ...settings }: Stream<Options>,
): AsyncGenerator<Shown | StreamEvent> {
  const { hold, limits, signal } = context;
  const what = 'This live stream';
  const releases = [hold(STREAM_BYTES, what)];
  let heldBytes = 0;
  let decoder: Decoder | undefined;
  try {
    const task = await target.load();
    decoder = await (open ? open(task, settings) : task.run(settings, new Warnings()));
    for await (let order of ordersFrom(inbox, meter)) {
      yield* meter.read();
      while (order) {
        signal.throwIfAborted();
        const answer = (await decoder.step(order)) as Answer<Found>;
        if (answer.heldBytes > heldBytes) releases.push(hold(answer.heldBytes - heldBytes, what));
        heldBytes = Math.max(heldBytes, answer.heldBytes);
        if (settings.finite) assertWithin(limits, 'maxSeconds', answer.heardMs / 1000, 'The recording');
        meter.add(answer.power);
        for (const event of answer.events) yield await target.present(event, settings.options, context);
        yield* meter.read();
        order = answer.more ? 'continue' : undefined;
      }
    }
  } finally {
    decoder?.close();
    for (const release of releases) release();
  }
}
