import type { Track, TrackPlan } from '../../../cdg/karaoke/track.ts';
import type { Limits } from '../../../core/limits.ts';
import type { Song } from '../../../core/song.ts';
import { share, task } from '../../../core/task.ts';
import { openTypesetter } from '../../../media/font/open.ts';
import type { Wanted } from '../../../media/identify.ts';
import type { ReadOptions } from '../../../media/lyrics/read.ts';
import type { ZipEntry } from '../../../media/zip.ts';

const LYRICS: Wanted = {
  kinds: ['text', 'json'],
  code: 'unknown-lyrics',
  remedy: 'Send timed lyrics, such as LRC or SRT. Music goes in the part "audio", and a picture in "cover".',
};

export const readSong = task<ReadOptions & { readonly bytes: Uint8Array }, Song>(
  import.meta.url,
  'readSong',
  async ({ bytes, ...options }, warnings) => {
    const { readLyrics } = await import('../../../media/lyrics/read.ts');
    const { withTrueCause } = await import('../../../media/identify.ts');
    try {
      return readLyrics(bytes, options, warnings);
    } catch (error) {
      throw withTrueCause(error, bytes, LYRICS);
    }
  },
);

export const makeTrack = task<TrackPlan & { readonly font?: Uint8Array; readonly limits: Limits }, Track>(
  import.meta.url,
  'makeTrack',
  async ({ font, limits, ...plan }, warnings) => {
    const { compileTrack } = await import('../../../cdg/karaoke/track.ts');
    const track = compileTrack(plan, { typesetter: await openTypesetter(warnings, font), limits, warnings });
    return { ...track, stream: share(track.stream) };
  },
);

export const makeZip = task<readonly ZipEntry[], Uint8Array>(import.meta.url, 'makeZip', async (entries) => {
  const { zip } = await import('../../../media/zip.ts');
  return share(zip(entries));
});
