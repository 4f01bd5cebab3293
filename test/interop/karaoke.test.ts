import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { expectSameFrames, ffmpegFrames, ourFrames, spreadOver } from '../support/cdg.ts';
import { renderTrack, watch } from '../support/karaoke.ts';
import { corpus, run, useFolder } from '../support/outside.ts';

const folder = useFolder();
const EXAMPLE = readFileSync('examples/karaoke/daisy-bell.lrc');
const lyricsOf = (name) => readFileSync(corpus('cdg', 'lyrics', name));
const ffmpeg = (args, input?) => run('ffmpeg', ['-v', 'error', ...args], { input });

describe('ffmpeg', () => {
  it.each(['roll', 'page'])('shows the example in %s as our player does', async (layout) => {
    const cover = readFileSync(corpus('cdg', 'pictures', 'coffee.png'));
    const { stream } = await renderTrack(EXAMPLE, { layout }, { cover });
    expectSameFrames(ffmpegFrames, stream, spreadOver(stream, 40));
  });

  it('makes a transparent background clear, and nothing else', async () => {
    const { stream } = await renderTrack(EXAMPLE, { background: 'transparent' });
    const [clear] = ffmpegFrames(stream, [3900], { channels: 4 });
    const [solid] = ffmpegFrames((await renderTrack(EXAMPLE)).stream, [3900], { channels: 4 });
    const isBackground = (at) => solid.readUInt32BE(at - 3) === 0x000044ff;
    expect(clear.filter((alpha, at) => at % 4 === 3 && alpha < 8 !== isBackground(at))).toHaveLength(0);
  });

  it.each([
    ['wav', 44100, 2],
    ['flac', 96000, 6],
    ['ogg', 22050, 1],
  ])('hears a click in %s at %i Hz where it was, after conversion', async (format, rate, channels) => {
    const click = `aevalsrc='0.8*exp(-pow((t-2)*3000,2))':s=${rate}:d=5`;
    const audio = ffmpeg(['-f', 'lavfi', '-i', click, '-ac', String(channels), '-f', format, '-']);
    const files = unzipSync((await renderTrack('[00:02.00]click', {}, { audio })).stream);
    writeFileSync(join(folder, 'karaoke.mp3'), files['karaoke.mp3']);
    const heard = ffmpeg(['-i', join(folder, 'karaoke.mp3'), '-ac', '1', '-ar', '48000', '-f', 'f32le', '-']);
    const samples = new Float32Array(new Uint8Array(heard).buffer);
    const peak = samples.reduce((best, sample, at) => (sample > samples[best] ? at : best), 0);
    expect(Math.abs(peak / 48 - 2000)).toBeLessThan(1);
    expect(samples.length / 48000).toBeCloseTo(5, 1);
    expect(files['karaoke.cdg'].length / 7200).toBeCloseTo(5, 1);
  });

  it.each([[['-q:a', '4']], [['-b:a', '64k', '-write_xing', '0']]])(
    'agrees on the length of its MP3 %j',
    async (options) => {
      const path = join(folder, 'upload.mp3');
      ffmpeg(['-y', '-f', 'lavfi', '-i', 'sine=d=20', ...options, path]);
      const files = unzipSync((await renderTrack('[00:02.00]la', {}, { audio: readFileSync(path) })).stream);
      expect(readFileSync(path).equals(files['karaoke.mp3'])).toBe(true);
      const heardSeconds = ffmpeg(['-i', path, '-ar', '8000', '-f', 'u8', '-']).length / 8000;
      expect(files['karaoke.cdg'].length / 7200).toBeCloseTo(heardSeconds, 1);
    },
  );
});

describe("the machine's fonts", () => {
  it.each([
    ['Japanese', '紙の舟がゆっくり家へ帰る'],
    ['Korean', '종이배가 천천히 돌아가네'],
    ['Chinese', '纸船慢慢回家，一直走'],
  ])('draw a song in %s, title and all', async (_, words) => {
    const { stream, codes } = await renderTrack(`[ti:${words}]\n[00:10.00]${words}\n[00:14.00]`);
    expect([watch(stream).at(-1), codes]).toMatchObject([{ from: 10, isFullyWiped: true, isOutlined: true }, []]);
    expectSameFrames(ffmpegFrames, stream, spreadOver(stream, 8));
  });

  it('draw a character in its Chinese form, unless the song has kana', async () => {
    const opening = async (later) =>
      (await renderTrack(`[00:03.00]直\n[00:04.00]\n[00:40.00]${later}`, { size: 40, lines: 3 })).stream;
    const [chinese, again, japanese] = (await Promise.all(['月', '川', 'の'].map(opening))).map(
      (stream) => ourFrames(stream, [800])[0].filter((value) => value === 255).length,
    );
    expect([chinese === again, chinese === japanese]).toEqual([true, false]);
  });
});

describe('public lyric files', () => {
  it.each(['roll', 'page'])('a whole UltraStar song is on time in %s, and the same in ffmpeg', async (layout) => {
    const { stream, warnings } = await renderTrack(lyricsOf('verdaechtig.ultrastar.txt'), { layout });
    const lines = watch(stream);
    expect(lines.length).toBeGreaterThan(100);
    expect(lines.filter((line) => line.lead < 0.5 || !line.isOutlined || !line.isFullyWiped)).toEqual([]);
    expect([lines[0].from, warnings]).toEqual([24.49, []]);
    expectSameFrames(ffmpegFrames, stream, spreadOver(stream, 20));
  });

  it.each(['lrc', 'elrc', 'srt'])('Auld Lang Syne as %s starts each line on its beat', async (extension) => {
    const starts = watch((await renderTrack(lyricsOf(`auld-lang-syne.${extension}`))).stream).map(({ from }) => from);
    expect(starts).toEqual(expect.arrayContaining(Array.from({ length: 23 }, (_, line) => 4.5 * (line + 1))));
  });
});
