// What can be wrong with a recording, in the same words whatever its format.
import { Problem } from '../../core/problem.ts';
import type { Warnings } from '../../core/warnings.ts';

export const MAX_CHANNELS = 256;

/** Above any sound card or software radio, and low enough for a header to hold 256 times as much. */
const MAX_RATE = 16_000_000;

const UNSUPPORTED = [415, 'unsupported-audio'] as const;

export const SEND_INSTEAD = 'WAV, AU, AIFF, FLAC, MP3, Ogg Vorbis, Ogg Opus or WebM';

export const REMEDY = `Send ${SEND_INSTEAD}; or raw PCM with "inRate".`;

export const unsupportedAudio = (cause: string): Problem => new Problem(...UNSUPPORTED, `${cause} ${REMEDY}`);

/** A sound file whose codec is none of ours. A caller that can run ffmpeg catches this, and tries that. */
export class OtherCodec extends Problem {
  readonly codec: string;

  constructor(format: string, codec: string) {
    super(...UNSUPPORTED, `This ${format} file holds ${codec}. ${REMEDY}`);
    this.codec = codec;
  }
}

export const damagedAudio = (format: string, cause: string): Problem =>
  new Problem(422, 'damaged-audio', `This ${format} file cannot be read: ${cause}. Send it whole, or export it again.`);

export const cutHeader = (format: string): Problem => damagedAudio(format, 'it ends inside its header');

export function assertShape(format: string, rate: number, channels: number): void {
  if (!(rate >= 1 && rate <= MAX_RATE)) throw damagedAudio(format, `it states a rate of ${rate} Hz`);
  if (channels < 1) throw damagedAudio(format, `it states ${channels} channels`);
  if (channels > MAX_CHANNELS) {
    const cause = `This ${format} file states ${channels} channels, and ${MAX_CHANNELS} at the most are read.`;
    throw new Problem(...UNSUPPORTED, `${cause} Send only those that are needed.`);
  }
}

export const warnCut = (warnings: Warnings): void =>
  warnings.add({ code: 'cut-audio', detail: 'The recording is cut short. The frames that are there were used.' });

export const warnDamaged = (warnings: Warnings): void =>
  warnings.add({ code: 'damaged-audio', detail: 'Part of the recording is damaged, and could not be decoded.' });

export const warnGap = (warnings: Warnings): void =>
  warnings.add({
    code: 'missing-audio',
    detail: 'Packets are missing, as the times of the others show. Silence takes their place.',
  });

export const warnSkipped = (warnings: Warnings, bytes: number): void =>
  warnings.add({
    code: 'skipped-bytes',
    detail: `${bytes} bytes before the first whole frame are no part of the sound, and were left out.`,
  });

export const warnTrailing = (warnings: Warnings, bytes: number): void =>
  warnings.add({
    code: 'trailing-bytes',
    detail: `${bytes} bytes follow the end of the sound, and were left out. If they are a recording, send it by itself.`,
  });

export const warnOtherPart = (warnings: Warnings, kind: string): void =>
  warnings.add({
    code: 'trailing-bytes',
    detail: `A recording of another kind (${kind}) is joined to the first. From there on all was left out: send it by itself.`,
  });

export const warnOtherTracks = (warnings: Warnings): void =>
  warnings.add({
    code: 'unused-track',
    detail: 'The file has more than one sound track, and only one was read. Export the one that you want by itself.',
  });

export function warnNotFinite(warnings: Warnings, count: number): void {
  if (count === 0) return;
  warnings.add({
    code: 'not-finite',
    count,
    detail: 'Samples that are NaN, infinite or absurdly large were silenced.',
  });
}
