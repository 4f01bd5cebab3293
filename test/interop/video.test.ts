import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { expect, test, vi } from 'vitest';
import { cdg, cdgKaraoke, cdgPreview } from '../../src/library/routes.ts';
import { ourFrames } from '../support/cdg.ts';
import { steadySong } from '../support/karaoke.ts';
import { run, useFolder } from '../support/outside.ts';

const folder = useFolder();
const ffmpeg = (args) => run('ffmpeg', ['-v', 'error', ...args.split(' ')]);
const click = (format, seconds = 4) =>
  ffmpeg(`-f lavfi -i aevalsrc='0.8*exp(-pow((t-2)*3000,2))':s=44100:d=${seconds} -f ${format} -`);

async function saved(media) {
  const path = join(folder, 'video.mp4');
  writeFileSync(path, await media.bytes());
  return path;
}
const streamsOf = (path) =>
  JSON.parse(String(run('ffprobe', ['-v', 'error', '-show_streams', '-of', 'json', path]))).streams;

function clickMs(path) {
  const samples = new Float32Array(new Uint8Array(ffmpeg(`-i ${path} -ac 1 -ar 48000 -f f32le -`)).buffer);
  return samples.reduce((best, sample, at) => (sample > samples[best] ? at : best), 0) / 48;
}

/** The red of each frame's reddest pixel, less its green. */
function rednessOf(path) {
  const pixels = ffmpeg(`-i ${path} -vf scale=96:64 -f rawvideo -pix_fmt rgb24 -`);
  const frames: number[] = [];
  for (let at = 0; at < pixels.length; at += 3) {
    const frame = Math.floor(at / (96 * 64 * 3));
    frames[frame] = Math.max(frames[frame] ?? 0, pixels[at] - pixels[at + 1]);
  }
  return frames;
}

test('a song is H.264 and AAC with its index first, and its words and music are in step after a lead', async () => {
  const options = { format: 'mp4', leadMs: 1000, sungColor: 'red', size: 48 };
  const path = await saved(
    await cdgKaraoke('[00:02.00]<00:02.00>HHH<00:02.20>', options, { files: { audio: click('wav') } }),
  );
  const [picture, sound] = streamsOf(path);
  expect(picture).toMatchObject({ codec_name: 'h264', pix_fmt: 'yuv420p', width: 864, height: 576, nb_frames: '125' });
  expect([
    sound.codec_name,
    readFileSync(path)
      .toString('latin1')
      .match(/moov|mdat/)[0],
  ]).toEqual(['aac', 'moov']);
  expect(Math.abs(clickMs(path) - 3000)).toBeLessThan(2);
  expect([75, 76]).toContain(rednessOf(path).findIndex((redness) => redness > 100));
});

test('a lead moves the music of a zip too, also an MP3', async () => {
  const mp3 = join(folder, 'music.mp3');
  writeFileSync(mp3, click('mp3'));
  const before = clickMs(mp3);
  const zip = await cdgKaraoke('[00:02.00]la', { leadMs: 1500 }, { files: { audio: readFileSync(mp3) } });
  writeFileSync(mp3, unzipSync(await zip.bytes())['karaoke.mp3']);
  expect(Math.abs(clickMs(mp3) - before - 1500)).toBeLessThan(2);
});

test.each([7, 29.97, 50])(
  'a part of a preview keeps time at %d frames a second, with the same part of the music',
  async (fps) => {
    const scene = { steps: [{ op: 'rect', color: 'red', width: 12, height: 12, at: 2 }] };
    const options = { format: 'mp4', from: 1, fps, scale: 1 };
    const path = await saved(await cdgPreview(scene, options, { files: { audio: click('flac') } }));
    const redness = rednessOf(path);
    expect(redness.findIndex((value) => value > 100)).toBe(Math.ceil(fps));
    expect(Math.abs(redness.length - 3 * fps)).toBeLessThan(1);
    expect(Math.abs(clickMs(path) - 1000)).toBeLessThan(2);
  },
);

test('a still of minutes lasts to its end, and what follows it is on time', async () => {
  const scene = { duration: 140, steps: [{ op: 'rect', color: 'red', width: 12, height: 12, at: 130 }] };
  const redness = rednessOf(await saved(await cdgPreview(scene, { format: 'mp4', fps: 2, scale: 1 })));
  expect([redness.findIndex((value) => value > 100), redness.length]).toEqual([260, 280]);
});

test('a picture keeps its colours and its sharp pixels, and no file is left behind', async () => {
  const temporary = join(folder, 'temporary');
  mkdirSync(temporary);
  vi.stubEnv('TMPDIR', temporary);
  const stream = await (await cdg(readFileSync('examples/palette-cycling.json'))).bytes();
  const path = await saved(await cdgPreview(stream, { format: 'mp4', from: 8, to: 9 }));
  const shown = ffmpeg(`-i ${path} -frames:v 1 -f rawvideo -pix_fmt rgb24 -`);
  const [wanted] = ourFrames(stream, [8 * 300]);
  const wantedAt = (at) => wanted[(Math.floor(at / (864 * 9)) * 288 + Math.floor((at % (864 * 3)) / 9)) * 3 + (at % 3)];
  const error = shown.reduce((sum, value, at) => sum + Math.abs(value - wantedAt(at)), 0) / shown.length;
  expect(error).toBeLessThan(4);
  expect(readdirSync(temporary)).toEqual([]);
});

test('a long film that changes all the time is made whole', async () => {
  const { lyrics } = steadySong({ lines: 20, fromSecond: 1 });
  const stream = await (await cdgKaraoke(lyrics)).bytes();
  const [picture] = streamsOf(await saved(await cdgPreview(stream, { format: 'mp4', scale: 1 })));
  expect(Number(picture.duration)).toBeCloseTo(stream.length / 7200, 1);
});
