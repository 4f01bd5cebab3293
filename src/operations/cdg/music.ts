import type { Recording } from '../../audio/files/recording.ts';
import type { Context } from '../../core/context.ts';
import { badOption } from '../../core/problem.ts';
import { share } from '../../core/task.ts';
import { measureMp3 } from '../../media/codecs/open.ts';
import type { Upload } from '../../pipeline/attachments.ts';
import type { Output } from '../../pipeline/operation.ts';
import { checkOptions } from '../../pipeline/schema/check.ts';
import { record } from '../../pipeline/schema/fields.ts';
import { CONTAINERS } from '../../pipeline/sound/containers.ts';
import {
  openRecording,
  pickedChannel,
  SOUND_INPUT_OPTIONS,
  type SoundInputOptions,
} from '../../pipeline/sound/input.ts';
import { compressSound, soundOutput } from '../../pipeline/sound/output.ts';
import { convertRecording } from '../audio/convert.ts';
import { AUDIO_OPTIONS } from '../audio/options.ts';

/** Converting is the slowest step of all, so it waits until nothing else can be refused. */
export interface Music {
  /** With its lead. */
  readonly durationMs: number;
  /** One that any player takes, tagged so that it is not late. */
  toMp3(): Promise<Uint8Array>;
  /** Undefined if the music is over by then. */
  toWav(fromMs: number, toMs: number): Promise<Output | undefined>;
}

export interface MusicOptions extends SoundInputOptions {
  readonly format?: string;
  /** Silence before it. */
  readonly leadMs?: number;
}

/** In mono or stereo, at 44.1 or 48 kHz. */
function converted(
  recording: Recording,
  options: MusicOptions,
  wanted: object,
  { warnings }: Context,
): ReturnType<typeof convertRecording> {
  const channel = pickedChannel(options, recording.channels);
  const channels = channel === undefined ? Math.min(2, recording.channels) : 1;
  const rate = recording.rate % 48000 === 0 ? 48000 : 44100;
  const given = { rate, channel, channels, leadMs: options.leadMs, ...wanted };
  return convertRecording(recording, checkOptions(record(AUDIO_OPTIONS), given), warnings);
}

function musicOf(recording: Recording, options: MusicOptions, context: Context): Music {
  const recordedMs = (1000 * recording.frames) / recording.rate;
  return {
    durationMs: recordedMs + (options.leadMs ?? 0),
    async toMp3() {
      const [sound, format] = converted(recording, options, { format: 'mp3' }, context);
      return (await compressSound(sound, format, CONTAINERS.mp3, context)).pieces[0];
    },
    async toWav(startMs, toMs) {
      if (startMs + 1 >= recordedMs) return undefined;
      const excerpt = { startMs, endMs: toMs < recordedMs ? toMs : undefined };
      const [sound, format] = converted(recording, options, { bits: '16', ...excerpt }, context);
      // The peaks of a decoded MP3 often pass full scale. Holding them there is not worth a second pass and a warning.
      return soundOutput({ ...sound, mayClip: false }, format, context);
    },
  };
}

/** The music, if any was sent. An MP3 is only measured, unless an option asks for a change. */
export async function openMusic(
  upload: Upload | undefined,
  options: MusicOptions,
  context: Context,
): Promise<Music | undefined> {
  const [given] = Object.keys(SOUND_INPUT_OPTIONS).filter(
    (name) => options[name as keyof SoundInputOptions] !== undefined,
  );
  if (!upload && given) {
    throw badOption(`"${given}" is about the part "audio". Send the music, or leave it out.`);
  }
  if (!upload) return undefined;

  const bytes = share(upload.bytes);
  const decoded = async (): Promise<Music> => musicOf(await openRecording(bytes, options, context), options, context);
  const isUnchanged = !given && !options.leadMs && options.format !== 'mp4';
  const durationMs = isUnchanged ? await measureMp3(bytes, context) : undefined;
  if (durationMs === undefined) return decoded();
  return { durationMs, toMp3: async () => bytes, toWav: async (...span) => (await decoded()).toWav(...span) };
}
