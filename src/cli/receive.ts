// `slowcast sstv receive` and `slowcast modem receive`.
import { inlineContext } from '../core/context.ts';
import { messageOf, Problem } from '../core/problem.ts';
import type { MessageEvent } from '../operations/modem/receive/receive.ts';
import type { SstvEvent } from '../operations/sstv/receive/receive.ts';
import {
  END,
  eventText,
  type LiveEvent,
  problemEvent,
  type StreamEvent,
  warningEvent,
} from '../pipeline/live/events.ts';
import type { Inbox } from '../pipeline/live/inbox.ts';
import { LevelMeter } from '../pipeline/live/level.ts';
import type { LiveOperation } from '../pipeline/live/operation.ts';
import { receive } from '../pipeline/live/receive.ts';
import { checkOptions } from '../pipeline/schema/check.ts';
import { frequencyAsker } from '../station/frequency.ts';
import { Hooks } from '../station/hooks.ts';
import { STOP_SIGNALS } from '../station/messages.ts';
import { readRigAddress } from '../station/rig.ts';
import { FileError, PIPE, standardInput } from './files.ts';
import { type Invocation, queryOptions } from './invocation.ts';
import { fromPipe, fromRecorder } from './live-sources.ts';
import { PictureFolder } from './picture-folder.ts';
import { type ReceiveFlags, receiveFlags, savesPictures } from './receive-options.ts';
import { stopOn } from './signals.ts';

type Event = SstvEvent | MessageEvent | StreamEvent;

/** Only a reader that has left ends reception. A log on a full disk does not. */
const print = (event: LiveEvent): Promise<void> =>
  new Promise((done, fail) =>
    process.stdout.write(`${eventText(event)}\n`, (error?: NodeJS.ErrnoException | null) =>
      error?.code === 'EPIPE' ? fail(new FileError('write', PIPE, error)) : done(),
    ),
  );

/** A reader that has left shows at the next event. */
const warn = (code: string, detail: string): void => void print(warningEvent({ code, detail })).catch(() => {});

/** What the command does about events, besides printing them. */
class Station {
  readonly hooks: Hooks | undefined;
  readonly #folder: PictureFolder | undefined;
  readonly #minRows: number;
  readonly #askHz: (() => Promise<number | null>) | undefined;
  /** By mode. By a picture's end, the radio may have been tuned away. */
  readonly #hzAtStart = new Map<string, Promise<number | null> | undefined>();

  constructor({ exec, rig, minRows }: ReceiveFlags, folder: PictureFolder | undefined) {
    this.hooks = exec ? new Hooks(exec, (cause) => warn('exec-failed', `The command in --exec ${cause}.`)) : undefined;
    this.#folder = folder;
    this.#minRows = minRows;
    this.#askHz = rig ? frequencyAsker(readRigAddress(rig), (detail) => warn('rig-failed', detail)) : undefined;
  }

  async handle(event: Event): Promise<void> {
    if (event.event === 'start') this.#hzAtStart.set(event.mode, this.#askHz?.());
    if (event.event === 'picture') {
      const { png, ...picture } = event;
      const hz = await this.#hzAtStart.get(picture.mode);
      const isEnough = 100 * picture.lines >= this.#minRows * picture.height;
      const saved = isEnough ? this.#folder?.save(png, { ...picture, hz }) : undefined;
      const file = await saved?.catch((error) => warn('save-failed', `${messageOf(error)} The picture is lost.`));
      await this.#announce({ ...picture, hz, file: file ?? null }, file ? { PICTURE_FILE: file } : undefined);
    } else if (event.event === 'message') {
      await this.#announce({ ...event, hz: await this.#askHz?.() }, event.data ? {} : undefined);
    } else await print(event);
  }

  /** Without an environment, there is nothing for `--exec` to work on. */
  async #announce<Shown extends LiveEvent>(event: Shown, environment?: Record<string, string>): Promise<void> {
    if (environment) this.hooks?.run(`${eventText(event)}\n`, environment);
    await print(event);
  }
}

export async function receiveLive(target: LiveOperation, path: string, given: Invocation['options']): Promise<void> {
  const stop = stopOn(STOP_SIGNALS);
  let station: Station | undefined;
  try {
    const schema = receiveFlags(target);
    const context = inlineContext();
    const options = checkOptions(schema, queryOptions({ options: schema }, given, undefined, context.warnings));
    const flags = options as ReceiveFlags;
    const folder = savesPictures(target) ? new PictureFolder(path, flags.name) : undefined;
    station = new Station(flags, folder);
    const stream = { options, context, meter: new LevelMeter() };
    const listen = (inbox: Inbox) => receive(target, { ...stream, inbox }) as AsyncIterable<Event>;
    const events = flags.from ? fromRecorder(flags.from, listen, stop) : fromPipe(standardInput(), listen, stop);
    await folder?.make();
    for (const { code, detail } of context.warnings.list()) warn(code, detail);
    for await (const event of events) await station.handle(event);
  } catch (error) {
    await station?.hooks?.finished();
    if (error instanceof Problem) await print(problemEvent(error));
    throw error;
  }
  await station.hooks?.finished();
  // After a hang-up the reader has often gone too, and all is saved.
  await print(END).catch((error) => stop.aborted || Promise.reject(error));
}
