// Whole requests and a whole command, each beside another program that does the same job or a part of it.
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import sharp from 'sharp';
import { wavOf } from '../test/support/audio-files.ts';
import { music } from '../test/support/music.ts';
import { corpus } from '../test/support/outside.ts';
import { COMMAND, spawnService } from '../test/support/processes.ts';
import { timedPost } from './client.ts';
import { bestMs, median, printTable } from './measure.ts';

const STATIC_SERVER = `const body = Buffer.alloc(8726360, 1);
  const server = require('http').createServer((request, response) => request.resume().on('end', () => response.end(body)));
  server.listen(0, '127.0.0.1', () => console.log('listening at http://127.0.0.1:' + server.address().port));`;

const folder = mkdtempSync(join(tmpdir(), 'slowcast-bench-'));
const service = await spawnService();
const fixed = await spawnService({ command: [process.execPath, '-e', STATIC_SERVER] });

// Extra certificates would add the same time to every start of Node.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;
const run =
  (program: string, ...args: string[]) =>
  () =>
    promisify(execFile)(program, args, { env });
const curl = (...args: string[]) => run('curl', '-sf', '--noproxy', '*', ...args);
const ffmpeg = (input: string, ...args: string[]) => run('ffmpeg', '-nostdin', '-i', input, ...args, '-f', 'null', '-');

const post = (path: string, body: Uint8Array) => async (): Promise<void> => {
  const { status } = await timedPost(service.url + path, body);
  if (status !== 200) throw new Error(`${path} answered ${status}`);
};

function saved(name: string, bytes: Uint8Array): string {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

const made = async (path: string, body: Uint8Array<ArrayBuffer>): Promise<Uint8Array> =>
  new Uint8Array(await (await fetch(service.url + path, { method: 'POST', body })).arrayBuffer());

/** Eight runs, so many at a time. */
const eight = (work: () => Promise<unknown>, atOnce: number) => () =>
  Promise.all(
    Array.from({ length: atOnce }, async () => {
      for (let turn = 0; turn < 8 / atOnce; turn++) await work();
    }),
  );

/** By curl's own clock, since starting curl takes longer than the request. */
async function againstStaticReply(picture: string): Promise<number[]> {
  const flags = ['-o', '/dev/null', '-w', '%{time_total}', '--data-binary', `@${picture}`];
  const times: number[][] = [[], []];
  for (let round = 0; round < 120; round++) {
    for (const [index, { url }] of [service, fixed].entries())
      times[index].push(1000 * Number((await curl(...flags, `${url}/sstv?mode=pd90`)()).stdout));
  }
  return times.map((all) => median(all.slice(40)));
}

try {
  const png = await sharp(corpus('images/photos/astronaut.png')).resize(320, 256, { fit: 'fill' }).png().toBuffer();
  const picture = saved('picture.png', png);
  const wav = saved('pd90.wav', await made('/sstv?mode=pd90', png));
  const opus = saved('pd90.ogg', await made('/sstv?mode=pd90&format=opus', png));
  const song = saved(
    'song.wav',
    wavOf(
      Int16Array.from(music(44100, 300), (sample) => 32767 * sample),
      44100,
      2,
    ),
  );
  const convert = (query: string) =>
    curl('-X', 'POST', '-T', song, '-o', join(folder, 'ours'), `${service.url}/audio?${query}`);
  const voiceMessage = post('/sstv?mode=pd90&format=opus', png);
  const libopus = ffmpeg(wav, '-c:a', 'libopus', '-b:a', '48k');
  const command = run(process.execPath, COMMAND, 'sstv', picture, join(folder, 'out.wav'), '--mode', 'pd90');

  const rows: [string, string, number[]][] = [
    ['A picture to Opus', 'ffmpeg coding the finished WAV', await bestMs([voiceMessage, libopus], 9)],
    ['Eight of those at once', 'the same, two at a time', await bestMs([eight(voiceMessage, 8), eight(libopus, 2)], 3)],
    [
      'Opus to a picture',
      'ffmpeg only unpacking the sound',
      await bestMs([post('/sstv/decode', readFileSync(opus)), ffmpeg(opus)], 9),
    ],
    [
      'A song from 44.1 to 48 kHz',
      '`sox rate -h`',
      await bestMs([convert('rate=48000'), run('sox', '-D', song, join(folder, 'sox.wav'), 'rate', '-h', '48000')], 5),
    ],
    ['That song to FLAC', 'ffmpeg', await bestMs([convert('format=flac'), ffmpeg(song, '-c:a', 'flac')], 3)],
    [
      'That song to MP3',
      'ffmpeg with LAME',
      await bestMs([convert('format=mp3'), ffmpeg(song, '-c:a', 'libmp3lame', '-b:a', '192k')], 2),
    ],
    ['A picture to WAV', 'a static reply of that size', await againstStaticReply(picture)],
    [
      '`slowcast sstv`',
      'Node loading sharp and nothing else',
      await bestMs([command, run(process.execPath, '-e', "require('sharp')")], 9),
    ],
  ];
  printTable(
    'Whole requests',
    ['What', 'Ours, ms', 'Beside', 'Its ms', 'Ours over its'],
    rows.map(([what, peer, [ours, theirs]]) => [
      what,
      ours.toFixed(ours < 50 ? 1 : 0),
      peer,
      theirs.toFixed(theirs < 50 ? 1 : 0),
      (ours / theirs).toFixed(2),
    ]),
  );
  console.log(
    '\nOn loopback, from the first byte up to the last byte down. The picture is a 320 x 256 photograph in PD90, and the song five minutes of 16-bit stereo. Each pair takes turns: the best of 2 to 9, or for the WAV the median of 80.',
  );
} finally {
  await Promise.all([service.stop(), fixed.stop()]);
  rmSync(folder, { recursive: true });
}
