import { expect, test, vi } from 'vitest';
import { cdgKaraoke, cdgPreview } from '../../../src/library/routes.ts';

const LYRICS = '[00:02.00]la';
const SCENE = { steps: [{ op: 'wait', seconds: 1 }] };
const RAW = { inRate: 8000 };
const files = { audio: new Uint8Array(80_000) };

test('without ffmpeg, an MP4 is refused by that name', async () => {
  vi.stubEnv('PATH', '');
  for (const making of [() => cdgKaraoke(LYRICS, { format: 'mp4' }), () => cdgPreview(SCENE, { format: 'mp4' })]) {
    await expect(making()).rejects.toMatchObject({ status: 415, code: 'needs-ffmpeg' });
  }
});

test('format=cdg takes only its length from the music, and a zip needs music', async () => {
  const track = await cdgKaraoke(LYRICS, { format: 'cdg', leadMs: 1000, ...RAW }, { files });
  expect([track.contentType, track.durationMs]).toEqual(['video/x-cdg', 6000]);
  await expect(cdgKaraoke(LYRICS, { format: 'zip' })).rejects.toMatchObject({ status: 400 });
});

test('a preview refuses music that it cannot play, and a video past the limit', async () => {
  await expect(cdgPreview(SCENE, { format: 'gif', ...RAW }, { files })).rejects.toMatchObject({ code: 'unused-file' });
  const long = cdgPreview(SCENE, { format: 'mp4', to: 100 }, { limits: { maxSeconds: 60 } });
  await expect(long).rejects.toMatchObject({ code: 'too-long' });
});
