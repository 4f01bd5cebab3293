// What Opus needs to carry a picture.
import type { OpusTuning } from '../../media/codecs/encoder.ts';
import type { CodecDefaults } from '../../pipeline/sound/bitrate.ts';
import { type Mode, NARROW } from '../../sstv/mode.ts';

/** With Opus's own choices a picture loses up to 5 dB. Nothing above 4 kHz passes, so this is for SSTV and Morse alone. */
const SSTV_OPUS: OpusTuning = { application: 'RestrictedLowDelay', bandwidth: 'Narrowband', complexity: 0 };

/** Opus is a fifth quicker at 8 kHz, and a little noisier. That shows only in a narrow mode, which would lose 1 dB. */
export const sstvCodecs = (modes: readonly Mode[]): CodecDefaults => ({
  opusKbps: 48,
  opus: modes.some(({ band }) => band === NARROW) ? SSTV_OPUS : { ...SSTV_OPUS, signalRate: 8000 },
});
