import { damagedAudio, unsupportedAudio, warnCut, warnDamaged } from '../../audio/files/faults.ts';
import type { PcmHeader } from '../../audio/files/pcm-header.ts';
import { type Recording, storedFrameBytes } from '../../audio/files/recording.ts';
import { readWavHeader } from '../../audio/files/wav-reader.ts';
import type { Context } from '../../core/context.ts';
import { Problem } from '../../core/problem.ts';
import { assertDuration, roomFor } from './room.ts';

const DEMUXERS = { M4A: 'mov', AAC: 'aac' } as const;

export type FfmpegFormat = keyof typeof DEMUXERS;

/**
 * An ordinary M4A has its index last, so ffmpeg must seek, which its `cache` protocol lets it do on a pipe. No other
 * protocol is allowed and the demuxer is fixed, so nothing in the file can make it open a path or a URL.
 */
const argumentsFor = (format: FfmpegFormat): string[] =>
  [
    '-v error -nostdin -protocol_whitelist cache,pipe -read_ahead_limit -1',
    `-threads 1 -f ${DEMUXERS[format]} -i cache:pipe:0`,
    '-map 0:a:0 -map_metadata -1 -c:a pcm_f32le -f wav pipe:1',
  ].flatMap((part) => part.split(' '));

function notInstalled(format: FfmpegFormat): Problem {
  const cause = `This is ${format}, which is read through ffmpeg, and there is no ffmpeg on the PATH.`;
  return new Problem(415, 'needs-ffmpeg', `${cause} Install it, or send WAV, FLAC, MP3, Ogg or WebM Opus.`);
}

function refusal(format: FfmpegFormat, messages: string): Error {
  if (/tempfile|temporary file/.test(messages)) return new Error('ffmpeg needs a writable /tmp to read M4A');
  if (/moov atom not found/.test(messages))
    return damagedAudio(format, 'its index is missing, as when it is cut short');
  if (/matches no streams/.test(messages)) return unsupportedAudio(`This ${format} file holds no audio.`);
  const codec = /Decoder \(codec (\w+)\) not found/.exec(messages)?.[1];
  if (codec) return unsupportedAudio(`This ${format} file holds ${codec}, which the installed ffmpeg cannot decode.`);
  return damagedAudio(format, 'ffmpeg could not decode it');
}

/** Hands on the samples as they come, each chunk with its place among them. Gives their header and ffmpeg's remarks. */
async function decode(
  format: FfmpegFormat,
  file: Uint8Array,
  context: Context,
  take: (chunk: Buffer, at: number, header: PcmHeader) => void,
): Promise<{ header: PcmHeader; bytes: number; messages: string; status: number }> {
  const { result, status, messages } = await context
    .runProgram({
      command: 'ffmpeg',
      args: argumentsFor(format),
      async talk({ stdin, stdout }) {
        stdin.end(file);
        let opening = Buffer.alloc(0);
        let header: PcmHeader | undefined;
        let bytes = 0;
        for await (let chunk of stdout) {
          if (!header) {
            opening = Buffer.concat([opening, chunk]);
            header = readWavHeader(opening, false);
            if (!header) continue;
            chunk = opening.subarray(header.dataAt);
          }
          take(chunk, bytes, header);
          bytes += chunk.length;
        }
        return { header, bytes };
      },
    })
    .catch((error: NodeJS.ErrnoException) => Promise.reject(error.code === 'ENOENT' ? notInstalled(format) : error));
  const { header, bytes } = result;
  if (!header || bytes === 0 || status < 0) throw refusal(format, messages);
  return { header, bytes, messages, status };
}

/** Decodes twice: first only to count, so that nothing is allocated for a recording that is past a limit. */
export async function openWithFfmpeg(format: FfmpegFormat, file: Uint8Array, context: Context): Promise<Recording> {
  const { warnings } = context;
  const { header, bytes, messages, status } = await decode(format, file, context, (chunk, at, { layout }) =>
    assertDuration((at + chunk.length) / storedFrameBytes(layout), layout.rate, context),
  );
  if (/partial file/.test(messages)) warnCut(warnings);
  else if (status !== 0 || /Error while decoding|Error submitting packet/.test(messages)) warnDamaged(warnings);
  const frames = Math.floor(bytes / storedFrameBytes(header.layout));
  const data = roomFor(header.layout, frames, context);
  await decode(format, file, context, (chunk, at) => chunk.copy(data, at));
  return { ...header.layout, lossy: true, frames, data };
}
