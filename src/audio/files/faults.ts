// What can be wrong with a recording, in the same words whatever its format.
import { Problem } from '../../core/problem.ts';
import type { Warnings } from '../../core/warnings.ts';

export const MAX_CHANNELS = 256;

/** Above any sound card or software radio, and low enough for a header to hold 256 times as much. */
const MAX_RATE = 16_000_000;

export const unsupportedAudio = (cause: string): Problem =>
  new Problem(
    415,
    'unsupported-audio',
    `${cause} Send WAV (PCM, float, G.711 or ADPCM), AU, FLAC, MP3, Ogg Vorbis, Ogg Opus, WebM Opus or M4A; or raw PCM with "inRate".`,
  );

export const damagedAudio = (format: string, cause: string): Problem =>
  new Problem(422, 'damaged-audio', `This ${format} file cannot be read: ${cause}. Send it whole, or export it again.`);

export const cutHeader = (format: string): Problem => damagedAudio(format, 'it ends inside its header');

export function assertShape(format: string, rate: number, channels: number): void {
  if (rate < 1 || rate > MAX_RATE) throw damagedAudio(format, `it states a rate of ${rate} Hz`);
  if (channels < 1 || channels > MAX_CHANNELS) {
    throw damagedAudio(format, `it states ${channels} channels, and 1 to ${MAX_CHANNELS} are read`);
  }
}

export const warnCut = (warnings: Warnings): void =>
  warnings.add({ code: 'cut-audio', detail: 'The recording is cut short. The frames that are there were used.' });

export const warnDamaged = (warnings: Warnings): void =>
  warnings.add({ code: 'damaged-audio', detail: 'Part of the recording is damaged, and could not be decoded.' });

export const warnTrailing = (warnings: Warnings, bytes: number): void =>
  warnings.add({
    code: 'trailing-bytes',
    detail: `${bytes} bytes follow the samples that the header declares, and were left out.`,
  });

export function warnNotFinite(warnings: Warnings, count: number): void {
  if (count === 0) return;
  warnings.add({
    code: 'not-finite',
    count,
    detail: 'Samples that are NaN, infinite or absurdly large were silenced.',
  });
}
