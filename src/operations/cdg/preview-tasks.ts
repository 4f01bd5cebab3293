import { shownAs } from '../../cdg/color.ts';
import { film, frameCount, packetAt, type Span } from '../../cdg/film.ts';
import { WINDOW } from '../../cdg/geometry.ts';
import { PACKET_BYTES } from '../../cdg/packet.ts';
import { Player } from '../../cdg/player.ts';
import { looksLikeStream } from '../../cdg/sniff.ts';
import { Problem } from '../../core/problem.ts';
import { share, task } from '../../core/task.ts';
import { wrongKind } from '../../media/identify.ts';
import { GIF_FRAME_SECONDS } from '../../media/mp4.ts';
import { type GifPatch, gifChunks } from '../../media/picture/gif.ts';

export const checkStream = task(import.meta.url, 'checkStream', (stream: Uint8Array, warnings): void => {
  if (!looksLikeStream(stream)) {
    const remedy = 'Send a scene as JSON, or a .cdg file; from an MP3+G zip, send the .cdg that is in it.';
    const refusal = { kinds: ['text'], code: 'unknown-format', remedy } as const;
    throw (
      wrongKind(stream, refusal) ??
      new Problem(415, refusal.code, `The input is not JSON, and holds no CD+G commands. ${remedy}`)
    );
  }
  const spare = stream.length % PACKET_BYTES;
  if (spare)
    warnings.add({ code: 'cut-short', detail: `The file ends ${spare} bytes into a packet, which is left out.` });
});

/** The window at a second, as RGB. */
export const playStill = task(
  import.meta.url,
  'playStill',
  ({ stream, seconds }: { stream: Uint8Array; seconds: number }) => {
    const player = new Player(stream);
    player.playThrough(packetAt(seconds));
    return player.rgb();
  },
);

interface Animation extends Span {
  readonly stream: Uint8Array;
}

/** Hours of lyrics take a tenth of this. Only a picture that changes all over, all the time, comes near. */
const MAX_FRAMES_BYTES = 256 * 2 ** 20;

/** `pace` multiplies their times. */
function* patchesOf({ stream, from, to, fps }: Animation, pace = 1): Generator<GifPatch> {
  for (const { palette, startSeconds, ...patch } of film(stream, { from, to, fps })) {
    yield { ...patch, startSeconds: startSeconds * pace, colors: palette.map(shownAs) };
  }
}

export const playGif = task(import.meta.url, 'playGif', (animation: Animation & { readonly scale: number }) =>
  share(Buffer.concat([...gifChunks(patchesOf(animation), WINDOW, animation.to - animation.from, animation.scale)])),
);

/** The frames that change, as the GIF that `encodeMp4` takes. */
export const playForVideo = task(import.meta.url, 'playForVideo', (animation: Animation) => {
  const patches = patchesOf(animation, animation.fps * GIF_FRAME_SECONDS);
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for (const chunk of gifChunks(patches, WINDOW, frameCount(animation) * GIF_FRAME_SECONDS, 1)) {
    chunks.push(chunk);
    bytes += chunk.length;
    if (bytes <= MAX_FRAMES_BYTES) continue;
    const remedy = 'Lower "fps", or choose a part with "from" and "to".';
    throw new Problem(
      413,
      'video-too-large',
      `The video's frames come to over ${MAX_FRAMES_BYTES / 2 ** 20} MB. ${remedy}`,
    );
  }
  return share(Buffer.concat(chunks));
});
