import { parse } from 'node:path';
import type { Credits } from '../../../cdg/karaoke/credits.ts';
import { durationMsOf, PACKET_BYTES, packetsIn } from '../../../cdg/packet.ts';
import type { Context } from '../../../core/context.ts';
import { safeStem } from '../../../core/file-name.ts';
import { assertWithin } from '../../../core/limits.ts';
import { badOption } from '../../../core/problem.ts';
import type { Upload } from '../../../pipeline/attachments.ts';
import { type Output, operation, optionsOf, wholeOutput } from '../../../pipeline/operation.ts';
import { type Music, openMusic } from '../music.ts';
import { CDG_TYPE, cdgOutput } from '../output.ts';
import { MP4_TYPE, VIDEO_FPS, VIDEO_SCALE, videoOutput } from '../video.ts';
import { cardOf } from './card.ts';
import { KARAOKE_OPTIONS, lookOf } from './options.ts';
import { makeTrack, makeZip, readSong, type SongSummary } from './tasks.ts';

const ZIP_TYPE = 'application/zip';

/** The bitmaps, stencils and wipes of a character, for each pixel of its em square. */
const BYTES_PER_TEXT_PIXEL = 8;

/** "Artist - Title", as karaoke libraries name their files, or else the name of an upload. */
function stemOf({ title, artist }: Credits, uploads: readonly (Upload | undefined)[]): string {
  const credited = [artist, title].filter(Boolean).join(' - ');
  const names = [credited, ...uploads.map((upload) => parse(upload?.fileName ?? '').name)];
  return names.map(safeStem).find(Boolean) ?? 'karaoke';
}

/** Refuses a song that is too long, and holds the memory for one that is not. */
function admit({ endMs, characters }: SongSummary, size: number, musicMs: number, context: Context): void {
  const seconds = Math.max(endMs, musicMs) / 1000;
  assertWithin(context.limits, 'maxSeconds', seconds, 'The song');
  const textPixels = characters * size ** 2;
  // A tape doubles as it grows, and is copied once at the end.
  context.hold(3 * packetsIn(seconds) * PACKET_BYTES + textPixels * BYTES_PER_TEXT_PIXEL, 'The track');
}

/** MP3+G as players look for it: two files with one name and lower-case extensions, and nothing else. */
async function zipOutput(stem: string, stream: Uint8Array, mp3: Uint8Array, context: Context): Promise<Output> {
  const bytes = mp3.length + stream.length;
  context.hold(2 * bytes, 'The zip');
  const entries = [
    { name: `${stem}.cdg`, bytes: stream, compress: true },
    { name: `${stem}.mp3`, bytes: mp3, compress: false },
  ];
  const archive = await context.run(makeZip, entries);
  return wholeOutput(archive, { contentType: ZIP_TYPE, extension: 'zip', durationMs: durationMsOf(stream) });
}

async function outputOf(
  stem: string,
  stream: Uint8Array,
  music: Music | undefined,
  format: string | undefined,
  context: Context,
): Promise<Output> {
  const span = { from: 0, to: durationMsOf(stream) / 1000, fps: VIDEO_FPS };
  if (format === 'mp4') return videoOutput(stream, span, VIDEO_SCALE, music, context);
  return music && format !== 'cdg' ? zipOutput(stem, stream, await music.toMp3(), context) : cdgOutput(stream);
}

export const karaoke = operation({
  path: '/cdg/karaoke',
  summary: 'Make a karaoke track from timed lyrics',
  input: {
    name: 'lyrics',
    description: "LRC, enhanced LRC, MidiCo LRC, SRT, WebVTT, ASS, UltraStar, TTML or Whisper's JSON.",
    parts: {
      audio: 'The music. With it the answer is an MP3+G zip, unless `format` says otherwise.',
      font: 'A TrueType or OpenType font. The bundled one draws what it lacks.',
      cover: 'A picture for the title card.',
    },
  },
  options: optionsOf(KARAOKE_OPTIONS),
  produces: { [CDG_TYPE]: null, [ZIP_TYPE]: null, [MP4_TYPE]: null },
  headers: { 'X-Late-Ms': 'The most by which a wipe starts after its syllable, in milliseconds.' },
  async render({ input, parts, options }, context) {
    const { charset, offsetMs, leadMs, size, format } = options;
    if (format === 'zip' && !parts.audio) {
      throw badOption('format=zip is MP3+G, which needs the part "audio". Send the music, or use format=cdg.');
    }
    const music = await openMusic(parts.audio, options, context);
    const durationMs = music?.durationMs;
    const lyrics = { bytes: input.bytes, charset, offsetMs: offsetMs + leadMs, durationMs };
    const song = await context.run(readSong, lyrics);
    admit(song, size, durationMs ?? 0, context);

    const card = await cardOf(options, song, parts.cover?.bytes, context);
    const plan = { lyrics, card, look: lookOf(options), durationMs, font: parts.font?.bytes };
    const { stream, lateMs } = await context.run(makeTrack, { ...plan, limits: context.limits });
    const stem = stemOf(card, [parts.audio, input]);
    const output = await outputOf(stem, stream, music, format, context);
    return { ...output, stem, headers: { 'X-Late-Ms': String(lateMs) } };
  },
});
