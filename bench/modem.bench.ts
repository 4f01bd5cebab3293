import { ModemDecoder, ModemEncoder } from '../src/library/modem.ts';
import { PROFILES } from '../src/modem/profiles.ts';
import {
  joined,
  passing,
  RATE,
  randomFrames,
  sent,
  spaced,
  withClockError,
  withNoise,
} from '../test/support/modem-signal.ts';
import { quietDecoder, quietEncoder, quietHas, quietJson } from '../test/support/quiet.ts';
import { bestMs, printTable } from './measure.ts';

const BLOCK = 16384;
const SPEED_SECONDS = 10;
const ROUNDS = 11;
/** Untimed turns, in which V8 compiles our TypeScript. Quiet is all WebAssembly, and is at full speed from its second. */
const WARM_UP = 40;

/** The lowest whole decibel at which native libquiet passes 90% of frames, by the same method. */
const QUIET_SNR_DB: Record<string, number> = {
  audible: 0,
  'hello-world': -3,
  ultrasonic: -2,
  'ultrasonic-whisper': -5,
  'audible-7k-channel-0': 7,
  'audible-7k-channel-1': 7,
  'cable-64k': 31,
  'ultrasonic-3600': 5,
  'ultrasonic-experimental': -9,
  'audible-fsk': -13,
  'audible-fsk-fast': -12,
  'audible-fsk-robust': -14,
  'ultrasonic-fsk': -15,
  'ultrasonic-fsk-fast': -13,
  'ultrasonic-fsk-robust': -13,
  'wideband-dsss': -13,
};

function encodeAll(profile: string, frames: Uint8Array[]): void {
  const encoder = new ModemEncoder({ profile, rate: RATE, queueBytes: 2 ** 30 });
  const block = new Float32Array(BLOCK);
  for (const frame of frames) encoder.trySend(frame);
  while (encoder.read(block) > 0);
}

function decodeAll(profile: string, samples: Float32Array): number {
  const decoder = new ModemDecoder({ profile, rate: RATE });
  let good = 0;
  for (let at = 0; at < samples.length; at += BLOCK) {
    decoder.write(samples.subarray(at, at + BLOCK));
    for (let frame = decoder.read(); frame; frame = decoder.read()) good += Number(frame.ok);
  }
  return good;
}

async function speed(): Promise<void> {
  const rows = [];
  for (const profile of PROFILES.filter(quietHas)) {
    const { id, frameBytes } = profile;
    const count = Math.ceil((SPEED_SECONDS * RATE) / sent(profile, randomFrames(1, frameBytes)).length);
    const frames = randomFrames(count, frameBytes);
    const samples = joined(sent(profile, frames), BLOCK);
    const encoder = quietEncoder(quietJson(profile));
    const decoders = Array.from({ length: ROUNDS }, () => quietDecoder(quietJson(profile)));
    for (let turn = 0; turn < WARM_UP; turn++) {
      encodeAll(id, frames);
      decodeAll(id, samples);
    }
    const good = { ours: 0, quiet: 0 };
    const [encode, quietEncode, decode, quietDecode] = await bestMs(
      [
        () => encodeAll(id, frames),
        () => [...encoder.blocks(frames)],
        () => Object.assign(good, { ours: decodeAll(id, samples) }),
        () => Object.assign(good, { quiet: decoders.pop()?.(samples).length }),
      ],
      ROUNDS,
    );
    const pace = (ms: number): string => ((1000 * samples.length) / RATE / ms).toFixed(0);
    const pair = (ours: number, quiet: number): string[] => [
      `${pace(ours)} / ${pace(quiet)}`,
      (quiet / ours).toFixed(1),
    ];
    rows.push([
      id,
      ...pair(encode, quietEncode),
      ...pair(decode, quietDecode),
      `${good.ours} / ${good.quiet} of ${count}`,
    ]);
  }
  printTable(
    'Modem speed against @moxon6/quiet-js',
    ['Profile', 'Encode, ours / Quiet', 'Ratio', 'Decode, ours / Quiet', 'Ratio', 'Frames decoded'],
    rows,
  );
  console.log(
    `\nSeconds of 44.1 kHz audio a second, in blocks of ${BLOCK}, for ${SPEED_SECONDS} s of full frames: the best of ${ROUNDS} turns each after a warm-up, with our set-up timed and Quiet's not.`,
  );
}

function robustness(): void {
  const rows = PROFILES.map((profile) => {
    const { id, frame, frameBytes } = profile;
    const frames = randomFrames(id === 'audible-fsk-robust' ? 4 : quietHas(profile) ? 40 : 10, frameBytes);
    const { samples, power } = spaced(profile, frames);
    const passes = (snrDb: number): boolean =>
      passing(profile, frames, withNoise(samples, snrDb, power, 100 + snrDb)) >= 0.9 * frames.length;
    let [failing, lowest] = [QUIET_SNR_DB[id] - 14, QUIET_SNR_DB[id] + 2];
    while (lowest - failing > 1) {
      const snrDb = (lowest + failing) / 2;
      if (passes(snrDb)) lowest = snrDb;
      else failing = snrDb;
    }
    const few = frames.slice(0, quietHas(profile) ? 10 : 2);
    const burst = sent(profile, few);
    const drifted = [-300, 300].map((ppm) => passing(profile, few, withClockError(burst, ppm)));
    const measured = lowest > QUIET_SNR_DB[id] + 1 ? `over ${lowest - 1}` : lowest;
    return [id, frame.kind, measured, QUIET_SNR_DB[id], frames.length, `${drifted.join(' and ')} of ${few.length}`];
  });
  printTable(
    'Modem reception in noise and with a wrong clock',
    ['Profile', 'Kind', 'SNR for 90%, dB', 'libquiet', 'Frames tried', 'Passed at -300 and +300 ppm'],
    rows,
  );
  console.log(
    '\nFull frames 50 to 150 ms apart in white noise from 0 to 22050 Hz, searched by halves to a whole decibel; the libquiet column is a stated baseline, not measured in this run.',
  );
}

await speed();
robustness();
