import { readFileSync } from 'node:fs';
import { Warnings } from '../src/core/warnings.ts';
import { readLyrics } from '../src/media/lyrics/read.ts';
import { delaysMs, renderTrack, steadySong, watch } from '../test/support/karaoke.ts';
import { corpus } from '../test/support/outside.ts';
import { median, printTable } from './measure.ts';

const LEAST_LEAD_SECONDS = 0.5;
const ROUNDS = 9;

async function cpuMs(lyrics: string | Buffer): Promise<number> {
  const before = process.cpuUsage();
  await renderTrack(lyrics);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

async function timing(lyrics: string | Buffer, starts: number[], layout: string): Promise<string[]> {
  const lines = watch((await renderTrack(lyrics, { layout })).stream);
  const of = (count: number): string => `${count} of ${lines.length}`;
  return [
    of(lines.filter(({ lead }) => lead < LEAST_LEAD_SECONDS).length),
    of(lines.filter(({ isOutlined }) => isOutlined).length),
    `${Math.min(...lines.map(({ lead }) => lead)).toFixed(2)} s`,
    `${Math.round(Math.max(...delaysMs(lines, starts)))} ms`,
  ];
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
  cpuRows.push([name, `${Math.round(median(times))} ms`, 'At most 500 ms']);
}
cpuRows.push(['Verdächtig as the first request of a process', `${Math.round(firstMs)} ms`, '']);

const realStarts = readLyrics(real, {}, new Warnings()).lines.flatMap(({ syllables }) =>
  syllables.map(({ startMs }) => startMs / 1000),
);
const timingRows = [];
for (const layout of ['roll', 'page']) {
  const { lyrics, starts } = steadySong();
  const target = 'No late line; wipes within 60 ms';
  timingRows.push([`A 25-character line a second, ${layout}`, ...(await timing(lyrics, starts, layout)), target]);
  timingRows.push([`Verdächtig, ${layout}`, ...(await timing(real, realStarts, layout)), 'No late line']);
}
for (const wordsPerSecond of [6.25, 10, 12.5]) {
  const { lyrics, starts } = steadySong({ wordsPerSecond });
  timingRows.push([`${wordsPerSecond / 5} lines a second, roll`, ...(await timing(lyrics, starts, 'roll')), '']);
}

printTable(
  'Karaoke: timing',
  ['Song', 'Late lines', 'Outlined', 'Least lead', 'Worst wipe start', 'Target'],
  timingRows,
);
console.log(
  `\nRead from the packets, at 17 px: a line is late unless it is whole, with any outline, ${LEAST_LEAD_SECONDS} s before its wipe.`,
);
printTable('Karaoke: CPU', ['Song', 'CPU', 'Target'], cpuRows);
console.log(
  `\nUser and system time of all threads from lyrics to stream, the median of ${ROUNDS}; a first request also loads and compiles the code.`,
);
