import type { PcmLayout } from '../../audio/samples/pcm.ts';
import { badOption } from '../../core/problem.ts';
import type { OpusTuning } from '../../media/codecs/encoder.ts';
import { lameBitrates } from '../../media/codecs/mp3/encoder.ts';
import type { ContainerName } from './containers.ts';

/** How a signal is best compressed. Bit rates are for each channel, in kb/s, and hold where `bitrate` is not given. */
export interface CodecDefaults {
  readonly mp3Kbps?: number;
  readonly opusKbps?: number;
  readonly opus?: OpusTuning;
}

/** With Opus's own choices a picture loses up to 5 dB. Nothing above 4 kHz passes, so this is for SSTV and Morse alone. */
export const SSTV_CODECS: CodecDefaults = {
  opusKbps: 48,
  opus: { application: 'RestrictedLowDelay', bandwidth: 'Narrowband', complexity: 0 },
};

const USUAL_KBPS = { mp3: 96, opus: 64 };
const OPUS_KBPS = { lowest: 6, highestEach: 256 };

export const nearestOf = (values: readonly number[], wanted: number): number =>
  values.reduce((best, value) => (Math.abs(value - wanted) <= Math.abs(best - wanted) ? value : best));

/** In kb/s, for all channels together; 0 where the format has none. */
export function bitrateOf(
  format: ContainerName,
  asked: number | undefined,
  layout: PcmLayout,
  defaults: CodecDefaults,
): number {
  const { rate, channels } = layout;
  if (format === 'mp3') {
    const offered = lameBitrates(rate);
    if (asked === undefined) return nearestOf(offered, channels * (defaults.mp3Kbps ?? USUAL_KBPS.mp3));
    if (offered.includes(asked)) return asked;
    throw badOption(
      `MP3 at ${rate} Hz is not written with a bitrate of ${asked} kb/s. Use one of ${offered.join(', ')}, or another rate.`,
    );
  }
  if (format === 'opus') {
    const highest = channels * OPUS_KBPS.highestEach;
    if (asked === undefined) return Math.min(highest, channels * (defaults.opusKbps ?? USUAL_KBPS.opus));
    if (asked >= OPUS_KBPS.lowest && asked <= highest) return asked;
    throw badOption(
      `Opus in ${channels === 1 ? 'mono' : 'stereo'} takes a bitrate of ${OPUS_KBPS.lowest} to ${highest} kb/s.`,
    );
  }
  if (asked === undefined) return 0;
  throw badOption(`"bitrate" is for mp3 and opus, and the format is ${format}. Leave it out, or change the format.`);
}
