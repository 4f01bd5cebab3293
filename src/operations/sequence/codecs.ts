// What MP3 and Opus need to carry a sequence, and what they lose all the same.
import type { Warnings } from '../../core/warnings.ts';
import type { Profile } from '../../modem/profile.ts';
import { type CodecDefaults, SSTV_CODECS } from '../../pipeline/sound/bitrate.ts';
import type { SoundFormat } from '../../pipeline/sound/format.ts';
import { codecsFor, LEAST_KBPS } from '../modem/codecs.ts';
import { profileOf } from '../modem/profile-option.ts';
import type { Resolved } from './document.ts';
import { blame, type Insert, type Outline } from './script.ts';

/** What the codec settings for SSTV let through. */
const NARROWBAND_HZ = 3500;
/** Neither MP3 nor Opus keeps a tone above this. */
const LOSSY_TOP_HZ = 20_000;
/** A picture needs more bits where the codec must keep every pitch. */
const FULL_BAND: CodecDefaults = {
  mp3Kbps: 128,
  opusKbps: 160,
  opus: { application: 'RestrictedLowDelay', bandwidth: 'Fullband' },
};

function profileIn(step: Resolved<'modem'>): Profile {
  try {
    return profileOf(step.profile);
  } catch (error) {
    return blame(error, step);
  }
}

/** The settings that the most demanding step survives. */
export function codecsOf(steps: readonly Insert[], highestHz: number): CodecDefaults {
  if (highestHz <= NARROWBAND_HZ && steps.every(({ op }) => op === 'sstv')) return SSTV_CODECS;
  const wishes = steps.flatMap((step) => (step.op === 'modem' ? [codecsFor(profileIn(step))] : []));
  const dearest = wishes.reduce((most, wish) => ((wish.opusKbps ?? 0) > (most.opusKbps ?? 0) ? wish : most), FULL_BAND);
  return { ...dearest, opus: FULL_BAND.opus };
}

export function warnOfLosses(
  steps: readonly Insert[],
  highest: Outline['highest'],
  { container: { codec }, kbps }: SoundFormat,
  warnings: Warnings,
): void {
  if (codec !== 'mp3' && codec !== 'opus') return;
  const warn = (first: string, what: string, remedy: string): void =>
    warnings.add({
      code: 'lossy-format',
      first,
      detail: `${what} does not survive ${codec} at ${kbps} kb/s. ${remedy} flac or wav.`,
    });
  if (highest.hz > LOSSY_TOP_HZ) warn(highest.pointer, `A tone of ${highest.hz} Hz`, 'Use');
  for (const step of steps) {
    if (step.op !== 'modem') continue;
    const { id } = profileIn(step);
    const least = LEAST_KBPS[id]?.[codec] ?? 0;
    if (kbps < least)
      warn(step.pointer, `The profile ${id}`, least < Infinity ? `Use bitrate=${least} or more, or` : 'Use');
  }
}
