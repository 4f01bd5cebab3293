// `sstv decode -` and `modem decode -`: PCM in a pipe is decoded as it comes, by the live receivers.
import { Readable } from 'node:stream';
import type { Static } from 'typebox';
import { OtherCodec } from '../audio/files/faults.ts';
import { HEADER_READERS, SIGNATURE_BYTES, sniffPcm } from '../audio/files/sniff.ts';
import { inlineContext } from '../core/context.ts';
import { Problem } from '../core/problem.ts';
import { modemReceive } from '../operations/modem/receive/receive.ts';
import { sstvDecode } from '../operations/sstv/decode/decode.ts';
import { incompleteWarning, noPicture } from '../operations/sstv/decode/messages.ts';
import { sstvReceive } from '../operations/sstv/receive/receive.ts';
import type { LiveEvent, StreamEvent } from '../pipeline/live/events.ts';
import type { LiveOperation } from '../pipeline/live/operation.ts';
import { receive } from '../pipeline/live/receive.ts';
import { rawLayout } from '../pipeline/sound/input.ts';
import { runWhole, savePicture } from './decode-pictures.ts';
import { PIPE, readPipe, standardInput, writeOutput } from './files.ts';
import { fromPipe } from './live-sources.ts';
import { say, sayWarnings } from './report.ts';
import type { Job } from './run-operation.ts';
import { stopOn } from './signals.ts';

type PipeJob = Omit<Job, 'input'>;

const LONGEST_HEADER_BYTES = 2 ** 20;

/** Whether a warning is of a frame that was lost. The others are about the recording. */
const isLoss = (code: string): boolean => /-frame$|^bad-(header|check)$/.test(code);

function eventsOf<Options extends LiveOperation['options'], Found extends LiveEvent, Shown>(
  target: LiveOperation<Options, Found, Shown>,
  pipe: Readable,
  { options, limits }: PipeJob,
): AsyncIterable<Shown | StreamEvent> {
  const stream = { options: options as Static<Options>, context: inlineContext(limits), finite: true };
  return fromPipe(pipe, (inbox) => receive(target, { ...stream, inbox }), stopOn(['SIGINT']));
}

async function savePictures(pipe: Readable, job: PipeJob, output: string | undefined): Promise<void> {
  let saved = 0;
  let cause: Problem | undefined;
  for await (const event of eventsOf(sstvReceive, pipe, job)) {
    if (event.event === 'picture') {
      await savePicture(event.png, event, output, saved++);
      if (!event.complete) sayWarnings([{ ...incompleteWarning(event), count: 1 }]);
    } else if (event.event === 'warning') {
      if (event.code === 'unknown-vis') cause ??= new Problem(422, event.code, event.detail);
      if (event.code === 'mistuned') cause ??= new Problem(422, 'no-picture', event.detail);
      sayWarnings([{ ...event, count: 1 }]);
    }
  }
  if (saved === 0) throw cause ?? noPicture([], job.options.mode as string | undefined);
}

/** A loss is told at once, and fails the command at the end. */
async function writeMessages(pipe: Readable, job: PipeJob): Promise<void> {
  const counts = { good: 0, lost: 0 };
  for await (const event of eventsOf(modemReceive, pipe, job)) {
    const loss = event.event === 'message' ? event.loss : event.event === 'warning' && isLoss(event.code) && event;
    if (loss) {
      counts.lost++;
      say(loss.detail);
    } else if (event.event === 'warning') sayWarnings([{ ...event, count: 1 }]);
    else if (event.event === 'message' && event.data) {
      counts.good++;
      await writeOutput(PIPE, [event.data]);
    }
  }
  if (counts.lost > 0)
    throw new Problem(422, 'lost-frame', 'Some of what was sent is missing from the output. Have it sent again.');
  if (counts.good === 0)
    throw new Problem(422, 'no-frame', 'No frame was heard. Check the profile, the level and the sample rate.');
}

/** Whether a stream that begins so can be decoded as it comes. Nothing, until that can be told. */
function isLive(head: Buffer, raw: boolean): boolean | undefined {
  if (head.length < SIGNATURE_BYTES) return undefined;
  const format = sniffPcm(head);
  if (raw || !format || head.length > LONGEST_HEADER_BYTES) return raw;
  try {
    return HEADER_READERS[format](head, false) && true;
  } catch (error) {
    // ffmpeg may read that one. Any other fault is told at once.
    return !(error instanceof OtherCodec);
  }
}

/** Reads as much of standard input as `isLive` needs. `pipe` still holds all of it. */
async function peek(raw: boolean): Promise<{ live: boolean; pipe: Readable }> {
  const chunks = standardInput()[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (isLive(head, raw) === undefined) {
    const { value, done } = await chunks.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* all(): AsyncGenerator<Buffer> {
    yield head;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  return { live: isLive(head, raw) ?? false, pipe: Readable.from(all(), { objectMode: false }) };
}

/** All of it is read first where the answer depends on that: JSON, `strict`, one picture, or one file of bytes. */
export async function decodePipe(job: PipeJob, output: string | undefined): Promise<void> {
  const { target, options } = job;
  const isSstv = target === sstvDecode;
  const isOne = isSstv ? options.index !== undefined || output === PIPE : (output ?? PIPE) !== PIPE;
  const { live, pipe } = await peek(rawLayout(options) !== undefined);
  if (!live || isOne || options.strict || options.format === 'json')
    return runWhole({ ...job, input: await readPipe(pipe) });
  sayWarnings(job.warnings ?? []);
  try {
    await (isSstv ? savePictures(pipe, job, output) : writeMessages(pipe, job));
  } finally {
    process.stdin.destroy();
  }
}
