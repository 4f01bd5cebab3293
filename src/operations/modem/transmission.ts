import type { Context } from '../../core/context.ts';
import { assertWithin } from '../../core/limits.ts';
import { Problem } from '../../core/problem.ts';
import { share } from '../../core/task.ts';
import { gainOf } from '../../dsp/score.ts';
import { burstRoom, burstSamples } from '../../modem/burst.ts';
import { frameSamples } from '../../modem/framing.ts';
import type { Profile } from '../../modem/profile.ts';
import { PROFILES } from '../../modem/profiles.ts';
import { type Sound, sound } from '../../pipeline/sound/sound.ts';
import { bytesInBlock, envelopeCut, frameBytesOf } from './frame-size.ts';
import type { ModemOptions } from './options.ts';
import { assertRateHolds, profileOf } from './profile-option.ts';
import { measurePeak, modemSource, type Transmission, wrapMessage } from './source.ts';

/** The highest peak that no sample format clips. */
const FULL_SCALE = 127 / 128;

export interface SendOptions extends ModemOptions {
  /** The peak in dBFS. Without it the profile's own gain is used. */
  readonly level?: number;
  /** The correction that the rate has already had. */
  readonly ppm?: number;
  /** The samples that will come before this sound. Blocks count from the first of them. */
  readonly leadFrames?: number;
}

function settledFrameBytes(
  profile: Profile,
  rate: number,
  { frameBytes, blockSamples }: SendOptions,
  context: Context,
): number {
  const wanted = frameBytesOf(profile, frameBytes);
  const fitting = blockSamples ? bytesInBlock(profile, rate, blockSamples) : wanted;
  if (frameBytes && fitting < frameBytes) {
    context.warnings.add({
      code: 'frame-shortened',
      detail: `Frames hold ${fitting} bytes and not ${frameBytes}, so that each fits in a block.`,
    });
  }
  return Math.min(wanted, fitting);
}

type Schedule = Pick<Transmission, 'firstSample' | 'burstSpacing' | 'framesPerBurst'> & { readonly length: number };

/** One burst, or with `blockSamples` one in each block, of as many frames as fit. */
function scheduleOf(
  profile: Profile,
  rate: number,
  bytes: number,
  frameBytes: number,
  { blockSamples, leadFrames = 0 }: SendOptions,
): Schedule {
  const frames = Math.ceil(bytes / frameBytes);
  const full = frameSamples(profile, frameBytes);
  if (!blockSamples) {
    const length = burstSamples(
      profile,
      rate,
      (frames - 1) * full + frameSamples(profile, bytes - (frames - 1) * frameBytes),
    );
    return { firstSample: 0, burstSpacing: length, framesPerBurst: frames, length };
  }
  const framesPerBurst = Math.floor(burstRoom(profile, rate, blockSamples) / full);
  const firstSample = Math.ceil(leadFrames / blockSamples) * blockSamples - leadFrames;
  return {
    firstSample,
    burstSpacing: blockSamples,
    framesPerBurst,
    length: firstSample + Math.ceil(frames / framesPerBurst) * blockSamples,
  };
}

/** A standard profile's gain leaves room for its highest peak, unless the subcarriers of OFDM could all add up to more. */
const cannotClip = (profile: Profile): boolean =>
  PROFILES.includes(profile) &&
  (profile.frame.kind !== 'ofdm' || 2 * Math.sqrt(profile.frame.subcarriers) * profile.gain < FULL_SCALE);

/** The peak depends on the payload, so it is measured whenever it matters. */
async function gainFor(
  spec: Transmission,
  length: number,
  level: number | undefined,
  context: Context,
): Promise<number> {
  const { profile, gain } = spec;
  if (level === undefined && cannotClip(profile)) return gain;
  const peak = await context.run(measurePeak, { spec, length });
  if (level !== undefined) return (gain * Math.min(FULL_SCALE, gainOf(level))) / peak;
  if (peak <= FULL_SCALE) return gain;
  const lowered = (20 * Math.log10(peak / FULL_SCALE)).toFixed(1);
  context.warnings.add({
    code: 'gain-lowered',
    detail: `The profile's gain would clip, so the signal is ${lowered} dB lower.`,
  });
  return (gain * FULL_SCALE) / peak;
}

/** A payload as mono sound, with no silence after it. `rate` need not be whole. */
export async function modemSound(
  payload: Uint8Array,
  options: SendOptions,
  rate: number,
  context: Context,
): Promise<Sound & { readonly spec: Transmission }> {
  const profile = profileOf(options.profile);
  assertRateHolds(
    profile,
    rate,
    (options.ppm ?? 0) < 0 ? 'A negative "ppm" lowers it, so allow for that and ask for' : 'Ask for',
  );
  if (payload.length === 0)
    throw new Problem(400, 'no-input', 'The payload is empty. Send at least one byte, or give "text".');
  const frameBytes = settledFrameBytes(profile, rate, options, context);
  const cut = options.envelope ? envelopeCut(payload.length, frameBytes) : undefined;
  const { length, ...schedule } = scheduleOf(profile, rate, cut?.totalBytes ?? payload.length, frameBytes, options);
  assertWithin(
    context.limits,
    'maxSeconds',
    length / rate,
    `The payload of ${payload.length} bytes, sent as ${profile.id},`,
  );

  // A frame is held as its complex baseband, twice over while it is joined to the one before.
  context.hold(
    16 * frameSamples(profile, Math.min(frameBytes, cut?.totalBytes ?? payload.length)) + 3 * (cut?.totalBytes ?? 0),
    'The modem signal',
  );
  const message = share(payload);
  const bytes = cut ? await context.run(wrapMessage, { message, cut }) : message;
  const atOwnGain = { profile, rate, gain: profile.gain, bytes, frameBytes, ...schedule };
  const spec = { ...atOwnGain, gain: await gainFor(atOwnGain, length, options.level, context) };
  return { ...sound(modemSource, spec, length), spec };
}
