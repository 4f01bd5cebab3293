import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { audio, Resampler } from '../dist/index.js';
import type { Quality } from '../src/audio/resample/quality.ts';
import { toneMeter, noise as whiteNoise } from '../test/support/resampling.ts';
import { printTable } from './measure.ts';

const CASES = {
  A: [44100, 48000],
  B: [48000, 11025],
  C: [48000, 8000],
  D: [44100, (44100 * Math.PI) / 3],
} as const;

/** `peerBlocks` keeps the slow peers' turns short. */
const PEERS = [
  { quality: 'fast', peer: 'src2', name: 'libsamplerate fastest', peerBlocks: 20 },
  { quality: 'medium', peer: 'src1', name: 'libsamplerate medium', peerBlocks: 10 },
  { quality: 'high', peer: 'soxr', name: 'soxr HQ', peerBlocks: 160 },
  { quality: 'best', peer: 'src0', name: 'libsamplerate best', peerBlocks: 4 },
] as const;

const BLOCK_FRAMES = 16384;
const BLOCKS = 160;
const ROUNDS = 11;

const noise = whiteNoise(BLOCKS * BLOCK_FRAMES);

function benchQuality(): void {
  const inBand = Array.from({ length: 40 }, (_, step) => (0.01 + 0.02 * step) * 1.000137);
  const above = [
    1.005,
    1.01,
    1.02,
    1.03,
    1.05,
    1.1,
    1.15,
    ...Array.from({ length: 33 }, (_, step) => 1.2 + 0.149 * step),
  ];
  const rows = PEERS.map(({ quality }) => {
    const meters = Object.values(CASES).map(([from, to]) => toneMeter(from, to, { quality }));
    const worst = (measure: (meter: (typeof meters)[number]) => number): number => Math.min(...meters.map(measure));
    const measured = [
      worst((meter) => meter.snrDb(inBand)),
      worst((meter) => 100 * meter.halfPowerShare()),
      worst((meter) => meter.aliasDb(above)),
    ];
    return [quality, ...measured.map((figure) => figure.toFixed(1))];
  });
  printTable('Resampler quality', ['Quality', 'SNR, dB', '-3 dB point, %', 'Alias rejection, dB'], rows);
  console.log(
    '\nThe worst of cases A (44100 to 48000 Hz), B (48000 to 11025), C (48000 to 8000) and D (44100 times pi/3), from float tones at 0.99 of full scale: 40 up to 80% of half the lower rate, and up to 40 above it.',
  );
}

function cpuMsSince(begun: NodeJS.CpuUsage): number {
  const { user, system } = process.cpuUsage(begun);
  return (user + system) / 1000;
}

/** Output samples a second of processor time. */
function ownSpeed(quality: Quality, ratio: number): number {
  const resampler = new Resampler({ ratio, quality });
  const out = new Float32Array(4 * BLOCK_FRAMES);
  const begun = process.cpuUsage();
  for (let at = 0; at < noise.length; at += BLOCK_FRAMES) resampler.process(noise.subarray(at, at + BLOCK_FRAMES), out);
  return (resampler.framesMade * 1000) / cpuMsSince(begun);
}

function benchSpeed(driver: string): void {
  // The compiler's threads would otherwise count against the first rows.
  for (const { quality } of PEERS) for (const [from, to] of Object.values(CASES)) ownSpeed(quality, to / from);
  const rows = PEERS.map(({ quality, peer, name, peerBlocks }) => [
    quality,
    name,
    ...Object.values(CASES).map(([from, to]) => {
      let [own, theirs] = [0, 0];
      for (let round = 0; round < ROUNDS; round++) {
        own = Math.max(own, ownSpeed(quality, to / from));
        theirs = Math.max(
          theirs,
          Number(execFileSync(driver, [peer, from, to, peerBlocks * BLOCK_FRAMES].map(String))),
        );
      }
      return `${(own / theirs).toFixed(2)} (${(own / 1e6).toFixed(0)})`;
    }),
  ]);
  printTable("Resampler speed: times the peer's", ['Quality', 'Peer', ...Object.keys(CASES)], rows);
  console.log(
    `\nIn brackets, our million output samples a second of processor time. Mono noise in blocks of ${BLOCK_FRAMES} frames; the best of ${ROUNDS} turns each, taken in alternation.`,
  );
}

/** Stereo 16-bit raw PCM in shared memory, as the service holds an upload. */
function upload(seconds: number): Uint8Array {
  const samples = new Int16Array(new SharedArrayBuffer(seconds * 44100 * 4));
  for (let at = 0; at < samples.length; at++) samples[at] = 8192 * noise[at % noise.length];
  return new Uint8Array(samples.buffer);
}

/** Converts and drops the output, and gives the most that the process grew by. */
async function grownBytes(input: Uint8Array, options: object): Promise<number> {
  const before = process.memoryUsage.rss();
  let peak = before;
  for await (const _ of await audio(input, { inRate: 44100, inChannels: 2, ...options })) {
    peak = Math.max(peak, process.memoryUsage.rss());
  }
  return peak - before;
}

async function benchRoute(): Promise<void> {
  const inputs = [90, 900].map(upload);
  const grown: number[] = [];
  for (const input of inputs) {
    globalThis.gc?.();
    grown.push(await grownBytes(input, { rate: 48000 }));
  }
  const times = inputs.map(() => Infinity);
  for (let round = 0; round < 3; round++) {
    for (const [index, input] of inputs.entries()) {
      const begun = process.cpuUsage();
      await grownBytes(input, { rate: 48000 });
      times[index] = Math.min(times[index], cpuMsSince(begun));
    }
  }
  const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(0);
  printTable(
    'POST /audio, PCM to PCM',
    ['Audio, s', 'Upload, MB', 'Processor time, ms', 'Times the first', 'Memory beyond the upload, MB'],
    inputs.map(({ length }, index) => [
      length / 44100 / 4,
      megabytes(length),
      times[index].toFixed(0),
      (times[index] / times[0]).toFixed(1),
      megabytes(grown[index]),
    ]),
  );
  console.log('\nStereo 16-bit noise from 44100 to 48000 Hz, with the pass that counts clipping; the best of 3 turns.');
}

const folder = mkdtempSync(join(tmpdir(), 'slowcast-bench-'));
try {
  const driver = join(folder, 'resample-peers');
  execFileSync('cc', ['-O2', 'bench/resample-peers.c', '-o', driver, '-lsamplerate', '-lsoxr'], { stdio: 'inherit' });
  // First, while the process has no spare memory that could hide its growth.
  await benchRoute();
  benchQuality();
  benchSpeed(driver);
} finally {
  rmSync(folder, { recursive: true });
}
