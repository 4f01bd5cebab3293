import type { Recording } from '../../audio/files/recording.ts';
import type { Context } from '../../core/context.ts';
import { checkOptions } from '../../pipeline/schema/check.ts';
import { record } from '../../pipeline/schema/fields.ts';
import { CONTAINERS } from '../../pipeline/sound/containers.ts';
import { compressSound } from '../../pipeline/sound/output.ts';
import { convertRecording } from './convert.ts';
import { AUDIO_OPTIONS } from './options.ts';

/** A recording as an MP3 that any player takes: mono or stereo, at 44.1 or 48 kHz, and tagged so that it is not late. */
export async function recordingToMp3(recording: Recording, context: Context, channel?: number): Promise<Uint8Array> {
  const rate = recording.rate % 48000 === 0 ? 48000 : 44100;
  const options = checkOptions(record(AUDIO_OPTIONS), { format: 'mp3', rate, channel });
  const [sound, format] = convertRecording(recording, options, context.warnings);
  return (await compressSound(sound, format, CONTAINERS.mp3, context)).pieces[0];
}
