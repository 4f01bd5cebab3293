// `SLOWCAST_PICTURES` names a folder of pictures. By default it is cdg/pictures in `SLOWCAST_CORPUS`.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import sharp from 'sharp';
import { INSTRUCTION, PACKET_BYTES } from '../src/cdg/packet.ts';
import { Player } from '../src/cdg/player.ts';
import { inlineContext } from '../src/core/context.ts';
import { cdg } from '../src/operations/cdg/compile.ts';
import { Attachments, type Upload } from '../src/pipeline/attachments.ts';
import { perform, readOutput } from '../src/pipeline/operation.ts';
import { printTable } from './measure.ts';

/** For the corpus pictures, in dB: k-means with all 16 entries and 8 starts, and the final frame of pycdg 9a8a8c4. */
const PEERS: Record<string, { kMeans: number; pycdg: number }> = {
  portrait: { kMeans: 27.49, pycdg: 17.86 },
  coffee: { kMeans: 28.97, pycdg: 18.98 },
  rocket: { kMeans: 29.15, pycdg: 22.98 },
  cartoon: { kMeans: 32.16, pycdg: 21.41 },
  logo: { kMeans: 43.18, pycdg: 17.28 },
  text: { kMeans: 39.32, pycdg: 16.21 },
};
const CDGMAKER_PACKETS = 8311;
const ROUNDS = 5;
const STEP_COUNTS = [2_000, 20_000, 200_000];

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const mean = (values: readonly number[]): number => sum(values) / values.length;

async function compile(scene: Uint8Array, files: Upload[] = []): Promise<{ stream: Buffer; cpuMs: number }> {
  const before = process.cpuUsage();
  const request = { input: { bytes: scene }, parts: {}, attachments: new Attachments(files), options: {} };
  const stream = await readOutput(await perform(cdg, request, inlineContext()));
  const { user, system } = process.cpuUsage(before);
  return { stream, cpuMs: (user + system) / 1000 };
}

const sceneOf = (steps: readonly object[]): Buffer => Buffer.from(JSON.stringify({ steps }));

/** All but the stream's last packet, which draws nothing. */
function tilePacketsIn(stream: Buffer): number {
  let count = 0;
  for (let at = 1; at < stream.length - PACKET_BYTES; at += PACKET_BYTES) {
    if (stream[at] === INSTRUCTION.tile || stream[at] === INSTRUCTION.tileXor) count++;
  }
  return count;
}

async function measurePicture(path: string, quality: string): Promise<{ packets: number; db: number; cpuMs: number }> {
  const file = readFileSync(path);
  const scene = sceneOf([{ op: 'image', src: 'picture', fit: 'fill', quality }]);
  const runs = [];
  for (let round = 0; round < ROUNDS; round++) runs.push(await compile(scene, [{ name: 'picture', bytes: file }]));
  const player = new Player(runs[0].stream);
  player.playThrough(Infinity);
  const source = await sharp(file)
    .autoOrient()
    .resize(288, 192, { fit: 'fill' })
    .flatten()
    .toColourspace('srgb')
    .raw()
    .toBuffer();
  const error = player.rgb().reduce((total, level, at) => total + (level - source[at]) ** 2, 0);
  return {
    packets: tilePacketsIn(runs[0].stream),
    db: 10 * Math.log10((255 ** 2 * source.length) / error),
    cpuMs: Math.min(...runs.map(({ cpuMs }) => cpuMs)),
  };
}

async function benchPictures(folder: string): Promise<void> {
  const files = readdirSync(folder).filter((name) => /\.(png|jpe?g|webp|gif|tiff?|avif)$/i.test(name));
  const names = files.map((file) => parse(file).name);
  const results = [];
  for (const quality of ['exact', 'balanced', 'fast']) {
    const each = [];
    for (const file of files) each.push(await measurePicture(join(folder, file), quality));
    results.push({ quality, each, db: mean(each.map(({ db }) => db)) });
  }
  const isCorpus = names.toSorted().join() === Object.keys(PEERS).sort().join();
  const peer = (key: 'kMeans' | 'pycdg'): number => mean(Object.values(PEERS).map((figures) => figures[key]));
  const stated = [
    ['cdgmaker', CDGMAKER_PACKETS, '', ''],
    ['pycdg', '', peer('pycdg').toFixed(2), ''],
    ['k-means, all 16 entries', '', peer('kMeans').toFixed(2), ''],
  ];
  const measured = results.map(({ quality, each, db }) => [
    `quality=${quality}`,
    sum(each.map(({ packets }) => packets)),
    db.toFixed(2),
    Math.max(...each.map(({ cpuMs }) => cpuMs)).toFixed(0),
  ]);
  printTable(
    'CD+G pictures',
    ['Coder', 'Tile packets', 'Mean PSNR (dB)', 'Slowest (ms of CPU)'],
    [...measured, ...(isCorpus ? stated : [])],
  );
  console.log(
    `\nEach of ${files.length} pictures fills a black screen; CPU covers decoding to the last packet, best of ${ROUNDS}. The other coders were measured apart from this run.`,
  );
}

function mixedStep(at: number): object {
  const color = ['red', 'gold', 'teal', 'white'][at % 4];
  const steps = [
    { op: 'text', text: `Step ${at}`, row: at % 16, col: at % 31, color, background: 'black' },
    { op: 'rect', x: (at * 7) % 270, y: (at * 11) % 180, width: 9, height: 9, color },
    { op: 'print', text: `${at % 97} `, color },
    { op: 'tile', row: at % 16, col: at % 48, colors: ['black', color], pixels: Array(12).fill(at % 64) },
    { op: 'wait', packets: 1 },
  ];
  return at % 500 === 499 ? { op: 'clear' } : steps[at % steps.length];
}

/** Runs in a process of its own, so that the peak memory is this scene's alone. */
async function measureSteps(count: number): Promise<{ cpuMs: number; megabytes: number; seconds: number }> {
  const sceneWith = (length: number): Buffer => sceneOf(Array.from({ length }, (_, at) => mixedStep(at)));
  for (let round = 0; round < 20; round++) await compile(sceneWith(500));
  const scene = sceneWith(count);
  const { stream, cpuMs } = await compile(scene);
  return { cpuMs, megabytes: process.resourceUsage().maxRSS / 1024, seconds: stream.length / 7200 };
}

function benchSteps(): void {
  const rows = STEP_COUNTS.map((count) => {
    const printed = execFileSync(process.execPath, [...process.execArgv, process.argv[1], String(count)]);
    const { cpuMs, megabytes, seconds } = JSON.parse(String(printed));
    return [count, seconds.toFixed(0), cpuMs.toFixed(0), ((cpuMs * 1000) / count).toFixed(0), megabytes.toFixed(0)];
  });
  printTable(
    'CD+G scenes by size',
    ['Steps', 'Stream (s)', 'CPU (ms)', 'For each step (µs)', 'Peak of the process (MB)'],
    rows,
  );
  console.log('\nText, rect, print, tile and wait in turn, once in a warmed process.');
}

const { SLOWCAST_CORPUS, SLOWCAST_PICTURES } = process.env;
const folder = SLOWCAST_PICTURES ?? (SLOWCAST_CORPUS && join(SLOWCAST_CORPUS, 'cdg/pictures'));
if (process.argv[2]) console.log(JSON.stringify(await measureSteps(Number(process.argv[2]))));
else {
  if (folder) await benchPictures(folder);
  else console.log('\nSet SLOWCAST_PICTURES or SLOWCAST_CORPUS to measure the CD+G picture coder.');
  benchSteps();
}
