import { sniffPcm } from '../../../audio/files/sniff.ts';
import type { Context } from '../../../core/context.ts';
import { badOption } from '../../../core/problem.ts';
import { share } from '../../../core/task.ts';
import { surveyFile } from '../../../media/codecs/decode-tasks.ts';
import { findMp3Frame, readMp3Frame } from '../../../media/codecs/mp3/frames.ts';
import { afterId3, sniffCompressed } from '../../../media/codecs/sniff.ts';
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

/** Layers I and II are framed alike, but karaoke players do not take them. */
function isLayerThree(body: Uint8Array): boolean {
  return readMp3Frame(body, findMp3Frame(body, 0) ?? 0)?.layer === 3;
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
  const body = afterId3(bytes);
  if (!given && !sniffPcm(body) && sniffCompressed(bytes) === 'MP3' && isLayerThree(body)) {
    const { layout, frames } = await context.run(surveyFile, { format: 'MP3', bytes: body });
    return { durationMs: (1000 * frames) / layout.rate, toMp3: async () => bytes };
  }
  const recording = await openRecording(bytes, options, context);
  return {
    durationMs: (1000 * recording.frames) / recording.rate,
    toMp3: () => recordingToMp3(recording, context, pickedChannel(options, recording.channels)),
  };
}
