import { type Credits, oneLine } from '../../../cdg/karaoke/credits.ts';
import type { Track, TrackPlan } from '../../../cdg/karaoke/track.ts';
import type { Limits } from '../../../core/limits.ts';
import type { Song } from '../../../core/song.ts';
import { share, task } from '../../../core/task.ts';
import { Warnings } from '../../../core/warnings.ts';
import { openTypesetter } from '../../../media/font/open.ts';
import type { Wanted } from '../../../media/identify.ts';
import type { ReadOptions } from '../../../media/lyrics/read.ts';
import type { ZipEntry } from '../../../media/zip.ts';

const LYRICS: Wanted = {
  kinds: ['text', 'json'],
  code: 'unknown-lyrics',
  remedy: 'Send timed lyrics, such as LRC or SRT. Music goes in the part "audio", and a picture in "cover".',
};

export interface LyricFile extends ReadOptions {
  readonly bytes: Uint8Array;
}

/** All that the main thread needs of a song. Its lines stay in the workers, which read them twice. */
export interface SongSummary extends Credits {
  readonly endMs: number;
  readonly characters: number;
}

async function songOf({ bytes, ...options }: LyricFile, warnings: Warnings): Promise<Song> {
  const { readLyrics } = await import('../../../media/lyrics/read.ts');
  const { withTrueCause } = await import('../../../media/identify.ts');
  try {
    return readLyrics(bytes, options, warnings);
  } catch (error) {
    throw withTrueCause(error, bytes, LYRICS);
  }
}

export const readSong = task<LyricFile, SongSummary>(import.meta.url, 'readSong', async (file, warnings) => {
  const { title, artist, lines } = await songOf(file, warnings);
  const syllables = lines.flatMap((line) => line.syllables);
  return {
    title: oneLine(title),
    artist: oneLine(artist),
    endMs: syllables.reduce((latest, { endMs }) => Math.max(latest, endMs), 0),
    characters: syllables.reduce((sum, { text }) => sum + text.length, 0),
  };
});

interface TrackOrder extends Omit<TrackPlan, 'lines'> {
  readonly lyrics: LyricFile;
  readonly font?: Uint8Array;
  readonly limits: Limits;
}

export const makeTrack = task<TrackOrder, Track>(
  import.meta.url,
  'makeTrack',
  async ({ lyrics, font, limits, ...plan }, warnings) => {
    const { compileTrack } = await import('../../../cdg/karaoke/track.ts');
    const { lines } = await songOf(lyrics, new Warnings());
    const studio = { typesetter: await openTypesetter(warnings, font), limits, warnings };
    const track = compileTrack({ ...plan, lines }, studio);
    return { ...track, stream: share(track.stream) };
  },
);

export const makeZip = task<readonly ZipEntry[], Uint8Array>(import.meta.url, 'makeZip', async (entries) => {
  const { zip } = await import('../../../media/zip.ts');
  return share(zip(entries));
});
