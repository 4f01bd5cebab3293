import { join as joinPath } from 'node:path';
import sharp from 'sharp';
import { playScore } from '../src/dsp/oscillator.ts';
import { MATRICES } from '../src/sstv/color.ts';
import { scoreTransmission } from '../src/sstv/encoder.ts';
import { type Mode, totalMs } from '../src/sstv/mode.ts';
import { MODES, modeById } from '../src/sstv/modes.ts';
import type { Picture } from '../src/sstv/receive/events.ts';
import { headerTones } from '../src/sstv/signalling.ts';
import { VARIANTS } from '../src/sstv/variants.ts';
import { cardRgb } from '../test/support/card.ts';
import {
  asSent,
  join,
  RATE,
  receive,
  rowsPsnrDb,
  silence,
  transmit,
  withHum,
  withNoise,
} from '../test/support/radio.ts';
import { referenceTones } from '../test/support/sstv-signal.ts';
import { bestMs, printTable } from './measure.ts';

const NOISE_TARGETS = [
  { snrDb: 20, qsstvDb: 23.7, targetDb: 26.7 },
  { snrDb: 10, qsstvDb: 18.7, targetDb: 21.7 },
  { snrDb: 5, qsstvDb: 14.5, targetDb: 17.5 },
  { snrDb: 0, qsstvDb: 10, targetDb: 13 },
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

async function cleanSignals(): Promise<void> {
  const rows = [];
  for (const [label, modes] of [
    ['modes', MODES],
    ['variants', VARIANTS],
  ] as const) {
    const results = [];
    for (const mode of modes) {
      const rgb = await cardFor(mode);
      const picture = receiveWhole(send(mode, rgb, RATE), mode);
      results.push({ name: picture.variant ?? picture.mode, db: rowsPsnrDb(picture, rgb) });
    }
    results.sort((a, b) => a.db - b.db);
    const shown = [0, results.length >> 1, results.length - 1].map(
      (at) => `${results[at].db.toFixed(1)} (${results[at].name})`,
    );
    rows.push([`${modes.length} ${label}`, ...shown, 32]);
  }
  printTable('Receiving a clean signal: PSNR in dB', ['Signals', 'Worst', 'Median', 'Best', 'Target'], rows);
  console.log('\nThe test card, sent at 8 kHz and compared over every pixel with no shift.');
}

async function whiteNoise(): Promise<void> {
  const mode = modeById('pd90');
  const rgb = await photoFor(mode);
  const signal = join(silence(1), send(mode, rgb, RATE), silence(1));
  const rows = NOISE_TARGETS.map(({ snrDb, qsstvDb, targetDb }) => [
    `${snrDb} dB`,
    rowsPsnrDb(receiveWhole(withNoise(signal, snrDb), mode), rgb).toFixed(1),
    qsstvDb.toFixed(1),
    targetDb.toFixed(1),
  ]);
  printTable(
    'Receiving PD90 in white noise: PSNR in dB',
    ['SNR in 2500 Hz', 'Slowcast', 'QSSTV 9.5.8', 'Target'],
    rows,
  );
  console.log(
    "\nThe astronaut photograph, one noise draw, no shift; QSSTV's figures were measured apart from this run, after its best shift.",
  );
}

async function radioPath(): Promise<void> {
  const mode = modeById('pd120');
  const rgb = await photoFor(mode);
  const signal = send(mode, rgb, RATE);
  const dbOf = (samples: Float32Array, fromRow = 0): number =>
    rowsPsnrDb(receiveWhole(withNoise(samples, 30), mode), rgb, fromRow);
  const fade = { fromSeconds: 60, seconds: 2 };
  const faded = signal.slice().fill(0, fade.fromSeconds * RATE, (fade.fromSeconds + fade.seconds) * RATE);
  const rowAfter =
    2 * Math.ceil(((fade.fromSeconds + fade.seconds) * 1000 - totalMs(headerTones(mode.vis))) / totalMs(mode.block));
  const row = (name: string, samples: Float32Array, target: string, fromRow = 0): string[] => {
    const [plain, impaired] = [dbOf(signal, fromRow), dbOf(samples, fromRow)];
    return [name, plain.toFixed(1), impaired.toFixed(1), (plain - impaired).toFixed(1), target];
  };
  printTable(
    'Receiving PD120 at 30 dB SNR: PSNR in dB',
    ['Impairment', 'Without', 'With', 'Lost', 'Target'],
    [
      row('100 Hz of drift', transmit(referenceTones(mode, rgb), { driftHz: 100 }), 'at most 2 lost'),
      row('50 Hz hum, 10 dB down', withHum(signal, 10), 'at most 2 lost'),
      row('60 Hz hum, 10 dB down', withHum(signal, 10, { hz: 60 }), 'at most 2 lost'),
      row('A fade of 2 s: the rows after it', faded, 'in their place', rowAfter),
    ],
  );
  console.log(
    '\nThe astronaut photograph with no shift; the hum has harmonics up to the seventh, and the fade is total.',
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
    '300, toward 2,000',
  ]);
  printTable('Receiving speed on one core at 48 kHz', ['Recording', 'ms', 'Times real time', 'Target'], rows);
  console.log(
    '\nFrom samples in memory to the finished pixels, finding the mode included; best of 7. QSSTV reads files at up to 10 times real time.',
  );
}

await cleanSignals();
await whiteNoise();
await radioPath();
await speed();
