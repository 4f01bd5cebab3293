import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { AUDIO_CODING, enlarging, VIDEO_CODING } from '../src/media/mp4.ts';
import { VIDEO_FPS, VIDEO_SCALE } from '../src/operations/cdg/video.ts';
import { renderTrack, steadySong } from '../test/support/karaoke.ts';
import { corpus } from '../test/support/outside.ts';
import { bestMs, median, printTable } from './measure.ts';

const ROUNDS = 9;

async function cpuMs(lyrics: string | Buffer): Promise<number> {
  const before = process.cpuUsage();
  await renderTrack(lyrics);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

const real = readFileSync(corpus('cdg', 'lyrics', 'verdaechtig.ultrastar.txt'));
const fourMinutes = steadySong({ lines: 228 }).lyrics;

const firstMs = await cpuMs(real);
const cpuRows = [];
for (const [name, lyrics] of [
  ['Four minutes at a line a second', fourMinutes],
  ['Verdächtig, 3:30', real],
] as const) {
  const times = [];
  for (let round = 0; round < ROUNDS; round++) times.push(await cpuMs(lyrics));
  cpuRows.push([name, `${Math.round(median(times))} ms`]);
}
cpuRows.push(['Verdächtig as the first request of a process', `${Math.round(firstMs)} ms`]);

printTable('Karaoke: CPU', ['Song', 'CPU'], cpuRows);
console.log(
  `\nUser and system time of all threads from lyrics to stream, the median of ${ROUNDS}; a first request also loads and compiles the code.`,
);

const VIDEO_ROUNDS = 3;
const folder = mkdtempSync(join(tmpdir(), 'slowcast-bench-'));
try {
  const [lyrics, music, graphics, video] = ['song.ass', 'song.mp3', 'song.cdg', 'song.mp4'].map((name) =>
    join(folder, name),
  );
  const ffmpeg = (...args: string[]): unknown => execFileSync('ffmpeg', ['-v', 'error', '-y', ...args]);
  const slowcast = (output: string): unknown =>
    execFileSync(process.execPath, ['dist/cli/main.js', 'cdg', 'karaoke', lyrics, output, '--audio', music], {
      stdio: 'ignore',
    });
  writeFileSync(lyrics, steadySong({ lines: 91, wordsPerSecond: 2 }).lyrics);
  const band = 'sine=220:d=240[a];anoisesrc=d=240:c=pink:a=0.2:r=44100:seed=1[b];[a][b]amerge';
  ffmpeg('-filter_complex', band, '-b:a', '192k', music);
  slowcast(graphics);

  const filters = `fps=${VIDEO_FPS},crop=288:192:6:12,${enlarging(VIDEO_SCALE)}`;
  const alone = [
    '-i',
    graphics,
    '-i',
    music,
    '-vf',
    filters,
    ...VIDEO_CODING,
    ...AUDIO_CODING,
    '-movflags',
    '+faststart',
  ];
  const [ours, theirs] = await bestMs([() => slowcast(video), () => ffmpeg(...alone, video)], VIDEO_ROUNDS);
  const row = [
    'Four minutes',
    ...[ours, theirs].map((ms) => `${(ms / 1000).toFixed(1)} s`),
    (ours / theirs).toFixed(2),
  ];
  printTable('Karaoke as MP4', ['Song', 'Slowcast, from the lyrics', 'ffmpeg, from our .cdg', 'Ratio'], [row]);
  console.log(
    `\nBoth are whole commands with the same MP3, frames and codec settings; the best of ${VIDEO_ROUNDS}, taking turns.`,
  );
} finally {
  rmSync(folder, { recursive: true });
}
