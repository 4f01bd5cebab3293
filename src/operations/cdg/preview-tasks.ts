import { shownAs } from '../../cdg/color.ts';
import { film, packetAt, type Span } from '../../cdg/film.ts';
import { WINDOW } from '../../cdg/geometry.ts';
import { PACKET_BYTES } from '../../cdg/packet.ts';
import { Player } from '../../cdg/player.ts';
import { looksLikeStream } from '../../cdg/sniff.ts';
import { Problem } from '../../core/problem.ts';
import { share, task } from '../../core/task.ts';
import { wrongKind } from '../../media/identify.ts';
import { encodeGif, type GifPatch } from '../../media/picture/gif.ts';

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
  readonly scale: number;
}

function* patchesOf({ stream, ...span }: Animation): Generator<GifPatch> {
  for (const { palette, ...patch } of film(stream, span)) yield { ...patch, colors: palette.map(shownAs) };
}

export const playGif = task(import.meta.url, 'playGif', (animation: Animation) =>
  share(encodeGif(patchesOf(animation), WINDOW, animation.to - animation.from, animation.scale)),
);
