import type { Context } from '../../../core/context.ts';
import { badOption } from '../../../core/problem.ts';
import { share } from '../../../core/task.ts';
import { measureMp3 } from '../../../media/codecs/open.ts';
import type { Upload } from '../../../pipeline/attachments.ts';
import {
  openRecording,
  pickedChannel,
  SOUND_INPUT_OPTIONS,
  type SoundInputOptions,
} from '../../../pipeline/sound/input.ts';
import { recordingToMp3 } from '../../audio/to-mp3.ts';

export interface Music {
  readonly durationMs: number;
  /** Converting is the slowest step of all, so it waits until nothing else can be refused. */
  toMp3(): Promise<Uint8Array>;
}

/** The music of an MP3+G pair, if any was sent. An MP3 is only measured, unless an option asks for a change. */
export async function openMusic(
  upload: Upload | undefined,
  options: SoundInputOptions,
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
  const durationMs = given ? undefined : await measureMp3(bytes, context);
  if (durationMs !== undefined) return { durationMs, toMp3: async () => bytes };
  const recording = await openRecording(bytes, options, context);
  return {
    durationMs: (1000 * recording.frames) / recording.rate,
    toMp3: () => recordingToMp3(recording, context, pickedChannel(options, recording.channels)),
  };
}
