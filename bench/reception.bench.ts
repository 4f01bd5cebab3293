import { join as joinPath } from 'node:path';
import sharp from 'sharp';
import { playScore } from '../src/dsp/oscillator.ts';
import { type ColorRange, MATRICES } from '../src/sstv/color.ts';
import { scoreTransmission } from '../src/sstv/encoder.ts';
import type { Mode } from '../src/sstv/mode.ts';
import { modeById } from '../src/sstv/modes.ts';
import type { Picture } from '../src/sstv/receive/events.ts';
import { cardRgb } from '../test/support/card.ts';
import * as paths from '../test/support/paths.ts';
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

function send(mode: Mode, rgb: Uint8Array, rate: number, range: ColorRange = 'studio'): Float32Array {
  const score = scoreTransmission(
    mode,
    rgb,
    MATRICES[range],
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

interface Sending {
  readonly mode: Mode;
  readonly rgb: Uint8Array;
  /** Its header starts at 1 s. */
  readonly signal: Float32Array;
  /** A second of another picture. */
  readonly other: Float32Array;
}

const PATHS: Record<string, (sending: Sending) => Float32Array> = {
  None: ({ signal }) => signal,
  '93 ms lost': ({ signal }) => paths.withLoss(signal, [15], 93),
  '93 ms of silence put in': ({ signal }) => paths.withSilence(signal, [15], 93),
  '5 ms lost every 3 s': ({ signal }) => paths.withLoss(signal, paths.every(3), 5),
  '60 ms lost in a 2 s fade': ({ signal }) => paths.withLoss(paths.withFade(signal, 14, 2000), [15], 60),
  'Small loudspeaker in a room': ({ signal }) => paths.fromSpeaker(signal),
  'Echo, 7 ms at -10 dB': ({ signal }) => paths.withEcho(signal, 7, -10),
  'Another station, 1 s at +10 dB': ({ signal, other }) => paths.withStation(signal, other, 15, 10),
  '600 Hz tone at +10 dB': ({ signal }) => paths.withTone(signal, 600, 10),
  'Sync 13 dB below white': ({ signal }) => paths.filtered(signal, 'high', 4, 1700),
  'One header bit wrong': ({ signal, mode }) => paths.withWrongBit(signal, mode, 4, 1),
  'Tuned 400 Hz off': ({ signal }) => paths.mistuned(signal, 400),
  'Wrong sideband': ({ signal }) => paths.mistuned(signal, -3400),
  'Full-range sender': ({ mode, rgb }) => join(silence(1), send(mode, rgb, RATE, 'full'), silence(1)),
  'HF fading, 0.5 ms and 0.1 Hz': ({ signal }) => paths.withFading(signal, 0.5, 0.1),
  'HF fading, 2 ms and 1 Hz': ({ signal }) => paths.withFading(signal, 2, 1),
};

function outcome(samples: Float32Array, { mode, rgb }: Sending): string {
  const [cleaned, plain]: Picture[][] = [true, false].map((denoise) => receive(samples, { denoise }));
  if (cleaned.length === 0) return 'refused';
  if (cleaned.length > 1 || cleaned[0].mode !== mode.id) return cleaned.map((picture) => picture.mode).join(' + ');
  return [cleaned, plain].map(([picture]) => rowsPsnrDb(picture, rgb).toFixed(1)).join(' / ');
}

async function realPaths(): Promise<void> {
  const [scottie, modes] = [modeById('scottie2'), ['pd120', 'robot36', 'martin1'].map(modeById)];
  const other = send(scottie, await cardFor(scottie), RATE).subarray(5 * RATE, 6 * RATE);
  const sendings = await Promise.all(
    modes.map(async (mode): Promise<Sending> => {
      const rgb = await photoFor(mode);
      return { mode, rgb, other, signal: join(silence(1), send(mode, rgb, RATE), silence(1)) };
    }),
  );
  const rows = Object.entries(PATHS).map(([name, path]) => [
    name,
    ...sendings.map((sending) => outcome(withNoise(path(sending), 30), sending)),
  ]);
  printTable('Real paths: PSNR in dB, with cleaning / without', ['Path', ...modes.map(({ name }) => name)], rows);
  console.log(
    "\nThe same photograph through simulated paths, then noise 30 dB down. The fading is Watterson's, on two equal paths.",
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
await realPaths();
await speed();
