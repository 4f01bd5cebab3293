import type { Span } from '../../cdg/film.ts';
import type { Context } from '../../core/context.ts';
import { assertWithin } from '../../core/limits.ts';
import { encodeMp4 } from '../../media/mp4.ts';
import { type Output, wholeOutput } from '../../pipeline/operation.ts';
import type { Music } from './music.ts';
import { playForVideo } from './preview-tasks.ts';

export const MP4_TYPE = 'video/mp4';
export const VIDEO_FPS = 25;
export const VIDEO_SCALE = 3;

/** A span of a stream as our player shows it, with the same span of the music. */
export async function videoOutput(
  stream: Uint8Array,
  span: Span,
  scale: number,
  music: Music | undefined,
  context: Context,
): Promise<Output> {
  const seconds = span.to - span.from;
  assertWithin(context.limits, 'maxSeconds', Math.floor(seconds), 'The video');
  const gif = await context.run(playForVideo, { stream, ...span });
  const release = context.hold(gif.length, 'The video');
  const wav = await music?.toWav(span.from * 1000, span.to * 1000);
  const file = await encodeMp4(gif, wav, { fps: span.fps, seconds, scale }, context);
  release();
  return wholeOutput(file, { contentType: MP4_TYPE, extension: 'mp4', durationMs: seconds * 1000 });
}
