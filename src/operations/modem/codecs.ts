// What MP3, Opus and coarse samples do to a modem signal.
import { SAMPLE_FORMATS } from '../../audio/samples/pcm.ts';
import type { Context } from '../../core/context.ts';
import { Problem } from '../../core/problem.ts';
import { share } from '../../core/task.ts';
import type { Warnings } from '../../core/warnings.ts';
import type { Voice } from '../../modem/burst.ts';
import { CONSTELLATION_NAMES, constellation } from '../../modem/constellations.ts';
import { bandHz } from '../../modem/framing.ts';
import type { Profile } from '../../modem/profile.ts';
import { type Output, readOutput, wholeOutput } from '../../pipeline/operation.ts';
import type { CodecDefaults } from '../../pipeline/sound/bitrate.ts';
import type { SoundFormat } from '../../pipeline/sound/format.ts';
import { openRecording } from '../../pipeline/sound/input.ts';
import { countGoodFrames } from './decode/decode-task.ts';
import type { Transmission } from './source.ts';

type Lossy = 'mp3' | 'opus';

/** The lowest bit rate, in kb/s, at which every frame came through our own encoder and receiver, mono at 48 kHz. */
export const LEAST_KBPS: Readonly<Record<string, Readonly<Record<Lossy, number>>>> = {
  audible: { mp3: 32, opus: 32 },
  'hello-world': { mp3: 32, opus: 24 },
  ultrasonic: { mp3: 80, opus: 24 },
  'ultrasonic-whisper': { mp3: 80, opus: 24 },
  'audible-7k-channel-0': { mp3: 64, opus: 96 },
  'audible-7k-channel-1': { mp3: 80, opus: 128 },
  'cable-64k': { mp3: 256, opus: Infinity },
  'ultrasonic-3600': { mp3: 80, opus: 32 },
  'ultrasonic-experimental': { mp3: 80, opus: 24 },
  'audible-fsk': { mp3: 48, opus: 24 },
  'audible-fsk-fast': { mp3: 48, opus: 24 },
  'audible-fsk-robust': { mp3: 32, opus: 16 },
  'ultrasonic-fsk': { mp3: 32, opus: 24 },
  'ultrasonic-fsk-fast': { mp3: 32, opus: 24 },
  'ultrasonic-fsk-robust': { mp3: 32, opus: 16 },
  'wideband-dsss': { mp3: 80, opus: 24 },
};

/** Output up to this long is decoded again, to see whether its frames survived. */
const MAX_CHECKED_MS = 120_000;

/** Well above the least, since Quiet's receivers and a room need a margin. Opus spends no bits above the band. */
export function codecsFor(profile: Profile): CodecDefaults {
  const [, topHz] = bandHz(profile);
  const bandwidth = topHz < 7500 ? 'Wideband' : topHz < 11500 ? 'Superwideband' : 'Fullband';
  const dense = profile.frame.kind === 'ofdm';
  return {
    mp3Kbps: dense ? 320 : 128,
    opusKbps: dense ? 256 : 96,
    opus: { application: 'RestrictedLowDelay', bandwidth },
  };
}

/** Quiet's gains are so low that 8 bits, or a low `level`, can round the signal away. */
export function checkDepth({ profile, gain }: Voice, { layout }: SoundFormat, warnings: Warnings): void {
  const bits = 8 * SAMPLE_FORMATS[layout.sample].bytes;
  const steps = gain * 2 ** (bits - 1);
  const { symbols } = profile.payload;
  const neededDb = 3 + 3 * (CONSTELLATION_NAMES.includes(symbols) ? constellation(symbols).bits : 1);
  const remedy = 'Raise "level" or "bits".';
  if (steps < 0.6)
    throw new Problem(400, 'too-quiet', `At this level, ${bits}-bit samples round the signal to silence. ${remedy}`);
  // A sine's power is half its peak squared, and rounding adds a twelfth of a step squared.
  if (10 * Math.log10(6 * steps ** 2) < neededDb) {
    warnings.add({
      code: 'too-quiet',
      detail: `At this level, ${bits}-bit samples are too coarse for ${profile.id}. ${remedy}`,
    });
  }
}

/** Warns if a lossy codec loses frames: by the table where that says so, and otherwise by decoding the output. */
export async function checkSurvival(
  output: Output,
  sent: Transmission,
  { container, kbps }: SoundFormat,
  context: Context,
): Promise<Output> {
  const { codec } = container;
  if (codec !== 'mp3' && codec !== 'opus') return output;
  const { profile } = sent;
  const least = LEAST_KBPS[profile.id]?.[codec];
  const warn = (finding: string, remedy = 'Raise "bitrate", or use'): Output => {
    context.warnings.add({
      code: 'lossy-format',
      detail: `${finding} ${codec} at ${kbps} kb/s. ${remedy} flac or wav.`,
    });
    return output;
  };
  if (kbps < least)
    return warn(
      `The profile ${profile.id} does not survive`,
      least < Infinity ? `Use bitrate=${least} or more, or` : 'Use',
    );
  if ((output.durationMs ?? 0) > MAX_CHECKED_MS) {
    return least
      ? output
      : warn('This is too long to check whether a custom profile survives', 'Try a shorter payload first, or use');
  }

  const file = share(await readOutput(output));
  const recording = await openRecording(file, {}, context);
  const frames = Math.ceil(sent.bytes.length / sent.frameBytes);
  const good = await context.run(countGoodFrames, { recording, profile });
  if (good < frames) warn(`Only ${good} of the ${frames} frames survive`);
  return wholeOutput(file, output);
}
