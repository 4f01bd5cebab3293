import { readFileSync } from 'node:fs';
import { renderTrack, steadySong } from '../test/support/karaoke.ts';
import { corpus } from '../test/support/outside.ts';
import { median, printTable } from './measure.ts';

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
