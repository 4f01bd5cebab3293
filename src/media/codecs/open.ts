import { adpcmFrames } from '../../audio/files/adpcm.ts';
import { openPcmFile, openRaw, type PcmFile } from '../../audio/files/pcm-file.ts';
import type { Recording, RecordingLayout } from '../../audio/files/recording.ts';
import { notRaw, sniffPcm } from '../../audio/files/sniff.ts';
import { STORED_FORMATS } from '../../audio/samples/unpack.ts';
import type { Context } from '../../core/context.ts';
import { share } from '../../core/task.ts';
import { checkFloats, type PackedFile, surveyFile, unpackAdpcm, unpackFile } from './decode-tasks.ts';
import { openWithFfmpeg } from './ffmpeg.ts';
import { assertDuration, roomFor } from './room.ts';
import { afterId3, sniffCompressed, sniffSigned } from './sniff.ts';

async function openPcm({ adpcm, ...recording }: PcmFile, context: Context): Promise<Recording> {
  const { data, channels } = recording;
  assertDuration(recording.frames, recording.rate, context);
  if (adpcm) {
    const into = roomFor(recording, adpcmFrames(adpcm, channels, data.length), context);
    await context.run(unpackAdpcm, { data, adpcm, channels, into });
    return { ...recording, data: into };
  }
  if (STORED_FORMATS[recording.sample].float) {
    await context.run(checkFloats, recording);
  }
  return recording;
}

async function openPacked(file: PackedFile, context: Context): Promise<Recording> {
  const { layout, lossy, frames } = await context.run(surveyFile, file);
  const into = roomFor(layout, frames, context);
  return { ...layout, lossy, data: into, frames: await context.run(unpackFile, { ...file, into }) };
}

/** Any audio that is read. PCM stays where it lies, and the rest is decoded once, into shared memory. */
export async function openAudio(
  upload: Uint8Array,
  raw: RecordingLayout | undefined,
  context: Context,
): Promise<Recording> {
  const bytes = share(upload);
  const body = afterId3(bytes);
  const pcm = sniffPcm(body);
  if (raw) {
    const signed = pcm ?? sniffSigned(body);
    if (signed) throw notRaw(signed);
    return openPcm(openRaw(bytes, raw, context.warnings), context);
  }
  if (pcm) return openPcm(openPcmFile(body, pcm, context.warnings), context);
  const format = sniffCompressed(bytes);
  if (format === 'M4A' || format === 'AAC') return openWithFfmpeg(format, body, context);
  return openPacked({ format, bytes: body }, context);
}
