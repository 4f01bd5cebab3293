// Makes a FLAC, MP3 or Opus file from segments, which are short tasks: they use every idle core, let other requests
// pass between them, and take memory only as they come.
import { createHash } from 'node:crypto';
import type { Context } from '../../core/context.ts';
import { inOrder } from '../../core/parallel.ts';
import { type Segment, segmentsOf } from '../../media/codecs/encoder.ts';
import { flacHead } from '../../media/codecs/flac/encoder.ts';
import { joinedBytes, type Stream } from '../../media/codecs/mp3/join.ts';
import { newEnergies, waveformOf } from '../../media/codecs/waveform.ts';
import { type Position, seekSound } from './pcm-slice.ts';
import { type Coded, type Compression, codeSegment, ENCODERS, joinSegments, runInFrom } from './segment-tasks.ts';

export interface Compressed {
  /** The file, end to end. An MP3 is one piece. */
  readonly pieces: readonly Uint8Array[];
  readonly waveform?: string;
}

function codedSegments(job: Compression, context: Context): AsyncGenerator<Coded> {
  const { pcm, codec, coding } = job;
  let reached: Promise<Position> = Promise.resolve({ frame: 0 });
  const code = async (segment: Segment): Promise<Coded> => {
    const frame = runInFrom(job, segment);
    // Making a sound costs far less than coding it, so one task runs ahead to find each segment's cursor.
    if (!pcm.sound.seekable && frame > 0)
      reached = reached.then((position) => context.run(seekSound, { pcm, position, frame }));
    return context.run(codeSegment, { job, segment, position: await reached });
  };
  // One more than can run, so that a worker does not wait for the oldest to end.
  return inOrder(segmentsOf(ENCODERS[codec], coding), context.width + 1, code);
}

export async function compress(job: Compression, context: Context): Promise<Compressed> {
  const { codec, coding } = job;
  const streams: Stream[] = [];
  const releases: (() => void)[] = [];
  const md5 = createHash('md5');
  const outline = newEnergies(coding.frames, coding.layout.rate);
  for await (const { samples, energies = [], ...stream } of codedSegments(job, context)) {
    releases.push(context.hold(stream.bytes.length, 'The compressed audio'));
    streams.push(stream);
    if (samples) md5.update(samples);
    for (const [point, energy] of energies.entries()) outline[point] += energy;
  }
  const pieces = streams.map(({ bytes }) => bytes);
  if (codec === 'flac') return { pieces: [flacHead(coding, md5.digest()), ...pieces] };
  if (codec === 'opus') return { pieces, waveform: waveformOf(outline) };

  context.hold(joinedBytes(streams), 'The compressed audio');
  const file = await context.run(joinSegments, { job, streams });
  for (const release of releases) release();
  return { pieces: [file] };
}
