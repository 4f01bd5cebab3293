import { warnDamaged } from '../../audio/files/faults.ts';
import { type Recording, type RecordingLayout, storedFrameBytes } from '../../audio/files/recording.ts';
import { STORED_FORMATS } from '../../audio/samples/unpack.ts';
import type { Context } from '../../core/context.ts';
import { inOrder } from '../../core/parallel.ts';
import { share } from '../../core/task.ts';
import { openWithFfmpeg } from './ffmpeg/decode.ts';
import { OPUS_RATE, OPUS_RATES } from './ogg/opus-decoder.ts';
import { roomFor } from './room.ts';
import { type Packed, surveyAudio, surveyMp3 } from './survey.ts';
import { checkFloats, type Unpacking, unpackSegment } from './unpack.ts';

export interface Reading {
  /** For a file with no header. */
  readonly raw?: RecordingLayout;
  /** The caller needs no higher rate. Opus can then be decoded at a lower one. */
  readonly enoughRate?: number;
}

const CHECKED_BYTES = 2 ** 25;

function rateFor({ layout, tracks }: Packed, enoughRate = Infinity): number {
  const allOpus = tracks.every(({ segments }) => segments.every(({ coding }) => coding.codec === 'opus'));
  return (allOpus && layout.rate === OPUS_RATE && OPUS_RATES.find((rate) => rate >= enoughRate)) || layout.rate;
}

async function unpack(
  file: Uint8Array,
  packed: Packed,
  enoughRate: number | undefined,
  context: Context,
): Promise<Recording> {
  const layout = { ...packed.layout, rate: rateFor(packed, enoughRate) };
  const step = packed.layout.rate / layout.rate;
  const frames = packed.tracks.reduce((sum, track) => sum + Math.ceil(track.frames / step), 0);
  const data = roomFor(layout, frames, context);
  function* jobs(): Generator<Unpacking> {
    let into = data;
    for (const track of packed.tracks) {
      for (const segment of track.segments) yield { file, segment, step, channels: layout.channels, into };
      into = into.subarray(Math.ceil(track.frames / step) * storedFrameBytes(layout));
    }
  }
  // Twice the width, so that a worker that is done early need not wait for the segment before.
  for await (const damaged of inOrder(jobs(), 2 * context.width, (job) => context.run(unpackSegment, job))) {
    if (damaged > 0) warnDamaged(context.warnings);
  }
  return { ...layout, lossy: packed.lossy, frames, data };
}

async function warnOfNonNumbers(recording: Recording, context: Context): Promise<void> {
  const size = storedFrameBytes(recording);
  const step = Math.ceil(CHECKED_BYTES / size);
  for (let at = 0; at < recording.frames; at += step) {
    const frames = Math.min(step, recording.frames - at);
    await context.run(checkFloats, { ...recording, frames, data: recording.data.subarray(at * size) });
  }
}

/** Any audio that is read. PCM in one piece stays where it lies, and the rest is decoded once, into shared memory. */
export async function openAudio(
  upload: Uint8Array,
  { raw, enoughRate }: Reading,
  context: Context,
): Promise<Recording> {
  const bytes = share(upload);
  const survey = await context.run(surveyAudio, { bytes, raw, limits: context.limits });
  let recording: Recording;
  if (survey.kind === 'plain') recording = survey.recording;
  else if (survey.kind === 'packed') recording = await unpack(bytes, survey, enoughRate, context);
  else recording = await openWithFfmpeg(survey, context);
  if (STORED_FORMATS[recording.sample].float && !recording.lossy) await warnOfNonNumbers(recording, context);
  return recording;
}

/** The milliseconds of an MP3, without decoding it. Nothing, for any other file. */
export const measureMp3 = (upload: Uint8Array, context: Context): Promise<number | undefined> =>
  context.run(surveyMp3, share(upload));
