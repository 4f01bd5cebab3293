import { parse } from 'node:path';
import type { Credits } from '../../../cdg/karaoke/credits.ts';
import { durationMsOf, PACKET_BYTES, packetsIn } from '../../../cdg/packet.ts';
import type { Context } from '../../../core/context.ts';
import { safeStem } from '../../../core/file-name.ts';
import { assertWithin } from '../../../core/limits.ts';
import type { Song } from '../../../core/song.ts';
import type { Upload } from '../../../pipeline/attachments.ts';
import { type Output, operation, optionsOf, wholeOutput } from '../../../pipeline/operation.ts';
import { CDG_TYPE, cdgOutput } from '../output.ts';
import { cardOf } from './card.ts';
import { openMusic } from './music.ts';
import { KARAOKE_OPTIONS, lookOf } from './options.ts';
import { makeTrack, makeZip, readSong } from './tasks.ts';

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
function admit({ lines }: Song, size: number, musicMs: number, context: Context): void {
  const syllables = lines.flatMap((line) => line.syllables);
  const seconds = syllables.reduce((latest, { endMs }) => Math.max(latest, endMs), musicMs) / 1000;
  assertWithin(context.limits, 'maxSeconds', seconds, 'The song');
  const textPixels = syllables.reduce((sum, { text }) => sum + text.length, 0) * size ** 2;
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

export const karaoke = operation({
  path: '/cdg/karaoke',
  summary: 'Make a karaoke track from timed lyrics',
  input: {
    name: 'lyrics',
    description: 'LRC, enhanced LRC, SRT, WebVTT, ASS or UltraStar.',
    parts: {
      audio: 'The music. With it the answer is an MP3+G zip.',
      font: 'A TrueType or OpenType font. The bundled one draws what it lacks.',
      cover: 'A picture for the title card.',
    },
  },
  options: optionsOf(KARAOKE_OPTIONS),
  produces: { [CDG_TYPE]: null, [ZIP_TYPE]: null },
  headers: { 'X-Late-Ms': 'The most by which a wipe starts after its syllable, in milliseconds.' },
  async render({ input, parts, options }, context) {
    const { charset, offsetMs, size } = options;
    const music = await openMusic(parts.audio, options, context);
    const durationMs = music?.durationMs;
    const reading = { bytes: input.bytes, charset, offsetMs, durationMs };
    const song = await context.run(readSong, reading);
    admit(song, size, durationMs ?? 0, context);

    const card = await cardOf(options, song, parts.cover?.bytes, context);
    const plan = { lines: song.lines, card, look: lookOf(options), durationMs, font: parts.font?.bytes };
    const { stream, lateMs } = await context.run(makeTrack, { ...plan, limits: context.limits });
    const stem = stemOf(card, [parts.audio, input]);
    const output = music ? await zipOutput(stem, stream, await music.toMp3(), context) : cdgOutput(stream);
    return { ...output, stem, headers: { 'X-Late-Ms': String(lateMs) } };
  },
});
