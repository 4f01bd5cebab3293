// Where the commands' live sound comes from: a pipe, or a recorder that is started again and again.
import { PassThrough, type Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Problem } from '../core/problem.ts';
import { type LiveEvent, type WarningEvent, warningEvent } from '../pipeline/live/events.ts';
import { Inbox } from '../pipeline/live/inbox.ts';
import { type Recorder, startRecorder } from '../station/recorder.ts';
import { FileError, PIPE } from './files.ts';

/** The pause before a recorder is started again doubles between these. A run that outlasts the longest resets it. */
const RESTART_MS = { least: 500, most: 30_000 };
/** For a recorder whose output has ended to say how it exited. */
const EXIT_WAIT_MS = 1000;

/** The events of one recording. */
export type Listen<Event> = (inbox: Inbox) => AsyncIterable<Event>;

export async function* fromPipe<Event>(
  pipe: Readable,
  listen: Listen<Event>,
  stop: AbortSignal,
): AsyncGenerator<Event> {
  const inbox = new Inbox();
  let failure: unknown;
  const end = (error?: unknown): void => {
    if (error instanceof Error) failure = error;
    pipe.unpipe(inbox);
    inbox.end();
  };
  pipe.on('error', end).pipe(inbox);
  stop.addEventListener('abort', end);
  if (stop.aborted) end();
  try {
    yield* listen(inbox);
  } finally {
    stop.removeEventListener('abort', end);
    pipe.destroy();
  }
  if (failure) throw new FileError('read', PIPE, failure);
}

/** Each run is a recording of its own. The pause before it belongs to it, so that `level` goes on meanwhile. */
export async function* fromRecorder<Event extends LiveEvent>(
  command: string,
  listen: Listen<Event>,
  stop: AbortSignal,
): AsyncGenerator<Event | WarningEvent> {
  let hasWorked = false;
  for (let pauseMs = 0; !stop.aborted; ) {
    const sound = new PassThrough();
    let recorder: Recorder | undefined;
    const starting = setTimeout(() => {
      recorder = startRecorder(command);
      recorder.sound.on('error', () => sound.end()).pipe(sound);
    }, pauseMs);
    const begunMs = performance.now() + pauseMs;
    let problem: Problem | undefined;
    let failure: string | undefined;
    try {
      for await (const event of fromPipe(sound, listen, stop)) {
        hasWorked ||= event.event === 'listening';
        yield event;
      }
    } catch (error) {
      if (!(error instanceof Problem) || error.status === 400) throw error;
      problem = error;
    } finally {
      clearTimeout(starting);
      if (!stop.aborted)
        failure = await Promise.race([recorder?.failure, sleep(EXIT_WAIT_MS, undefined, { ref: false })]);
      await recorder?.end();
    }
    if (stop.aborted) return;
    // A recorder that is well and has never given sound that is read will not do so next time.
    if (problem && !failure && !hasWorked) throw problem;
    const wasLong = performance.now() - begunMs > RESTART_MS.most;
    pauseMs = Math.min(RESTART_MS.most, Math.max(RESTART_MS.least, wasLong ? 0 : 2 * pauseMs));
    const detail = `The command in --from ${failure ?? 'ended'}, and starts again in ${pauseMs / 1000} s.`;
    if (problem) yield warningEvent({ code: problem.code, detail: problem.message });
    yield warningEvent({ code: 'recorder-ended', detail });
  }
}
