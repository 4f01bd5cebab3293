// Reads a recording through an installed ffmpeg.
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import {
  damagedAudio,
  SEND_INSTEAD,
  unsupportedAudio,
  warnCut,
  warnDamaged,
  warnGap,
  warnOtherTracks,
} from '../../../audio/files/faults.ts';
import type { PcmHeader } from '../../../audio/files/pcm-header.ts';
import { type Recording, type RecordingLayout, storedFrameBytes } from '../../../audio/files/recording.ts';
import { readWavHeader } from '../../../audio/files/wav-reader.ts';
import type { SampleFormat } from '../../../audio/samples/pcm.ts';
import type { Context } from '../../../core/context.ts';
import type { Problem } from '../../../core/problem.ts';
import type { Exit } from '../../../core/program.ts';
import { lackOf, pipedInput, runFfmpeg, streamedInput } from '../../ffmpeg.ts';
import { GapFinder } from '../gaps.ts';
import { assertDuration, roomFor } from '../room.ts';
import { CONTAINERS, type Foreign } from './formats.ts';

const SOUND_STREAM = /^ {2,4}Stream #0:\d+\S*: Audio: (\w+)(.*)$/gm;
const SAMPLE_FORMAT = /, (u8|s16|s32|s64|flt|dbl)p?(?: \((\d+) bit\))?/;
const LOSSLESS = /^(pcm_|alac|flac|wmalossless|wavpack|tta|truehd|mlp)/;

/** What holds each of ffmpeg's sample formats. */
const SAMPLES: Readonly<Record<string, SampleFormat>> = {
  u8: 'u8',
  s16: 's16',
  s32: 's32',
  s64: 'f64',
  flt: 'f32',
  dbl: 'f64',
};

/** Most containers keep times to the millisecond. */
const ROUNDING_SECONDS = 0.0011;

/** Remarks that are no sign of damage. */
const HARMLESS = /seekback|Last message repeated|monotonic|^\s*$/i;
const CUT = /partial file|ended prematurely/;

const nameOf = ({ format, codec }: Foreign): string =>
  codec ? `This ${format} file holds ${codec}` : `This is ${format === 'MPEG' ? 'an MPEG program stream' : format}`;

function run<Result>(
  file: Foreign,
  context: Context,
  [before, after]: [string, string],
  read: (stdout: Readable) => Promise<Result>,
): Promise<Exit<Result>> {
  const { demuxer, seeks } = CONTAINERS[file.format];
  const words = (text: string): string[] => text.split(' ').filter(Boolean);
  return runFfmpeg(
    {
      args: [...words(before), ...(seeks ? pipedInput : streamedInput)(demuxer), ...words(after)],
      need: `${nameOf(file)}, which is read through ffmpeg`,
      instead: `send ${SEND_INSTEAD}`,
      talk({ stdin, stdout }) {
        stdin.end(file.bytes);
        return read(stdout);
      },
    },
    context,
  );
}

function refusal(file: Foreign, messages: string, codec: string | undefined): Problem {
  const { format } = file;
  const lack = lackOf(messages);
  const held = `This ${format} file holds ${file.codec ?? lack?.name ?? codec ?? 'a codec'}`;
  if (lack?.what === 'demuxer') return unsupportedAudio(`${nameOf(file)}, and the installed ffmpeg cannot read that.`);
  if (lack?.what === 'decoder' || /not (yet )?implemented|patches welcome/i.test(messages)) {
    return unsupportedAudio(`${held}, which the installed ffmpeg cannot decode.`);
  }
  if (/moov atom not found/.test(messages))
    return damagedAudio(format, 'its index is missing, as when it is cut short');
  if (file.cut) return damagedAudio(format, 'it is cut short before any of its sound');
  if (lack?.what === 'stream') return unsupportedAudio(`This ${format} file holds no audio.`);
  // Our own reader found the header sound, and ffmpeg's does not know the codec that it names.
  if (file.codec && !codec) return unsupportedAudio(`${held}, which the installed ffmpeg cannot read.`);
  return damagedAudio(format, 'ffmpeg could not decode it');
}

/** Given no output, ffmpeg lists the streams and stops. A lossless codec keeps its depth. */
async function probe(file: Foreign, context: Context): Promise<{ codec?: string; sample?: SampleFormat }> {
  const { messages } = await run(file, context, ['-v info -hide_banner', ''], (stdout) => stdout.toArray());
  const [first, second] = messages.matchAll(SOUND_STREAM);
  if (second) warnOtherTracks(context.warnings);
  const [, codec, details] = first ?? [];
  if (!codec || codec === 'none') return {};
  const [, format, bits] = (LOSSLESS.test(codec) && SAMPLE_FORMAT.exec(details)) || [];
  return { codec, sample: format === 's32' && Number(bits) <= 24 ? 's24' : SAMPLES[format] };
}

interface Timeline {
  rate: number;
  /** As ffmpeg gives them, without the gaps. */
  frames: number;
  /** In order: after how many of those frames, and how long. A length of 0 is a jump that was not believed. */
  readonly gaps: [number, number][];
}

/** From a line for each decoded packet, whose times count in frames. */
async function readTimeline(stdout: Readable, context: Context): Promise<Timeline> {
  const timeline: Timeline = { rate: 0, frames: 0, gaps: [] };
  let finder: GapFinder | undefined;
  let longest = 0;
  for await (const line of createInterface(stdout)) {
    if (line.startsWith('#sample_rate')) {
      timeline.rate = Number(line.split(':')[1]);
      finder = new GapFinder(timeline.rate, ROUNDING_SECONDS, (place, frames) => timeline.gaps.push([place, frames]));
    } else if (line.startsWith('0,')) {
      const [, , time, frames] = line.split(',').map(Number);
      longest = Math.max(longest, frames);
      finder?.add({ place: timeline.frames, lateFrames: time - timeline.frames, packetFrames: longest });
      timeline.frames += frames;
      assertDuration(timeline.frames, timeline.rate, context);
    }
  }
  finder?.end();
  return timeline;
}

/** Copies the samples of a WAV as it comes, around the gaps. */
async function readSamples(
  stdout: Readable,
  { gaps }: Timeline,
  roomIn: (layout: RecordingLayout) => Uint8Array,
): Promise<Omit<Recording, 'frames'> | undefined> {
  let opening: Buffer = Buffer.alloc(0);
  let header: PcmHeader | undefined;
  let [read, written, nextGap] = [0, 0, 0];
  for await (let chunk of stdout as AsyncIterable<Buffer>) {
    if (!header) {
      opening = Buffer.concat([opening, chunk]);
      header = readWavHeader(opening, false);
      if (!header) continue;
      chunk = opening.subarray(header.dataAt);
    }
    const [data, size] = [roomIn(header.layout), storedFrameBytes(header.layout)];
    while (chunk.length > 0) {
      const [place, frames] = gaps[nextGap] ?? [Infinity, 0];
      const piece = chunk.subarray(0, place * size - read);
      if (written < data.length) piece.copy(data, written);
      [read, written, chunk] = [read + piece.length, written + piece.length, chunk.subarray(piece.length)];
      if (read === place * size) [written, nextGap] = [written + frames * size, nextGap + 1];
    }
  }
  return header && { ...header.layout, data: roomIn(header.layout) };
}

/** Decodes twice: first only to count, so that nothing is allocated for a recording that is past a limit. */
export async function openWithFfmpeg(file: Foreign, context: Context): Promise<Recording> {
  const { warnings } = context;
  const { codec, sample } = await probe(file, context);
  const encoder = sample === 'u8' ? 'pcm_u8' : `pcm_${sample ?? 'f32'}le`;
  const output = (muxer: string): [string, string] => [
    '',
    `-map 0:a:0 -map_metadata -1 -map_chapters -1 -c:a ${encoder} -f ${muxer} pipe:1`,
  ];
  const counted = await run(file, context, output('framecrc'), (stdout) => readTimeline(stdout, context));
  const { result: timeline, messages, status } = counted;
  if (timeline.frames === 0 || status < 0) throw refusal(file, messages, codec);

  const complains = status !== 0 || messages.split('\n').some((line) => !HARMLESS.test(line));
  if (file.cut || CUT.test(messages)) warnCut(warnings);
  else if (complains || timeline.gaps.some(([, frames]) => frames === 0)) warnDamaged(warnings);
  else if (timeline.gaps.length > 0) warnGap(warnings);

  const frames = timeline.gaps.reduce((sum, [, gapFrames]) => sum + gapFrames, timeline.frames);
  let room: Uint8Array | undefined;
  const roomIn = (layout: RecordingLayout): Uint8Array => {
    room ??= roomFor(layout, frames, context);
    return room;
  };
  const decoded = await run(file, context, output('wav'), (stdout) => readSamples(stdout, timeline, roomIn));
  if (!decoded.result || decoded.status < 0) throw refusal(file, decoded.messages, codec);
  return { ...decoded.result, lossy: !sample, frames };
}
