import { join as joinPath } from 'node:path';
import sharp from 'sharp';
import { playScore } from '../src/dsp/oscillator.ts';
import { MATRICES } from '../src/sstv/color.ts';
import { scoreTransmission } from '../src/sstv/encoder.ts';
import type { Mode } from '../src/sstv/mode.ts';
import { modeById } from '../src/sstv/modes.ts';
import type { Picture } from '../src/sstv/receive/events.ts';
import { cardRgb } from '../test/support/card.ts';
import { asSent, join, RATE, receive, rowsPsnrDb, silence, withNoise } from '../test/support/radio.ts';
import { bestMs, printTable } from './measure.ts';

const QSSTV_IN_NOISE = [
  { snrDb: 20, qsstvDb: 23.7 },
  { snrDb: 10, qsstvDb: 18.7 },
  { snrDb: 5, qsstvDb: 14.5 },
  { snrDb: 0, qsstvDb: 10 },
];

const cardFor = async (mode: Mode): Promise<Uint8Array> => asSent(mode, await cardRgb(mode.width, mode.height));

function photoFor({ width, height }: Mode): Promise<Uint8Array> {
  const { SLOWCAST_CORPUS: corpus } = process.env;
  if (!corpus) throw new Error('Set SLOWCAST_CORPUS to the folder of public test files.');
  return sharp(joinPath(corpus, 'images/photos/astronaut.png'))
    .resize(width, height, { fit: 'fill' })
    .removeAlpha()
    .raw()
    .toBuffer();
}

function send(mode: Mode, rgb: Uint8Array, rate: number): Float32Array {
  const score = scoreTransmission(
    mode,
    rgb,
    MATRICES.studio,
    { vox: false, cwWpm: 20, cwHz: 800 },
    { gain: 1, riseMs: 0, fallMs: 0 },
  );
  return playScore(score, rate, 0, Math.round((score.durationMs * rate) / 1000)).slice();
}

function receiveWhole(samples: Float32Array, mode: Mode): Picture {
  const pictures: Picture[] = receive(samples);
  if (pictures.length !== 1 || pictures[0].mode !== mode.id || !pictures[0].complete)
    throw new Error(`${mode.id} was not received whole`);
  return pictures[0];
}

async function whiteNoise(): Promise<void> {
  const mode = modeById('pd90');
  const rgb = await photoFor(mode);
  const signal = join(silence(1), send(mode, rgb, RATE), silence(1));
  const rows = QSSTV_IN_NOISE.map(({ snrDb, qsstvDb }) => [
    `${snrDb} dB`,
    rowsPsnrDb(receiveWhole(withNoise(signal, snrDb), mode), rgb).toFixed(1),
    qsstvDb.toFixed(1),
  ]);
  printTable('Receiving PD90 in white noise: PSNR in dB', ['SNR in 2500 Hz', 'Slowcast', 'QSSTV 9.5.8'], rows);
  console.log(
    "\nThe astronaut photograph, one noise draw, no shift; QSSTV's figures were measured apart from this run, after its best shift.",
  );
}

async function speed(): Promise<void> {
  const rate = 48000;
  const noisy = async (id: string, snrDb: number): Promise<[string, Float32Array]> => {
    const mode = modeById(id);
    return [`${mode.name} at ${snrDb} dB SNR`, withNoise(send(mode, await cardFor(mode), rate), snrDb, { rate })];
  };
  const recordings: [string, Float32Array][] = [
    await noisy('pd120', 30),
    await noisy('pd120', 5),
    await noisy('martin1', 30),
    await noisy('robot36', 30),
    ['Noise alone, searching', withNoise(silence(120, rate), 0, { rate })],
  ];
  const times = await bestMs(
    recordings.map(
      ([, samples]) =>
        () =>
          receive(samples, { rate }),
    ),
    7,
  );
  const rows = recordings.map(([name, { length }], at) => [
    name,
    times[at].toFixed(0),
    Math.round((length * 1000) / rate / times[at]),
  ]);
  printTable('Receiving speed on one core at 48 kHz', ['Recording', 'ms', 'Times real time'], rows);
  console.log(
    '\nFrom samples in memory to the finished pixels, finding the mode included; best of 7. QSSTV reads files at up to 10 times real time.',
  );
}

await whiteNoise();
await speed();
