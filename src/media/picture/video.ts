// The first frame of an MP4 or WebM, which is what chat services call a GIF or a video sticker.
import { asBuffer } from '../../core/bytes.ts';
import type { Context } from '../../core/context.ts';
import { assertWithin } from '../../core/limits.ts';
import { Problem } from '../../core/problem.ts';
import type { Exit } from '../../core/program.ts';
import { lackOf, pipedInput, runFfmpeg } from '../ffmpeg.ts';
import { withTrueCause } from '../identify.ts';
import type { Cicp } from './cicp.ts';
import { PICTURE } from './pixels.ts';

export interface VideoFrame {
  /** A PNG, in the pieces in which it came. */
  readonly pieces: readonly Uint8Array[];
  readonly cicp: Cicp;
}

/** ffmpeg's names for the code points that are not shown as sRGB. */
const PRIMARIES: Readonly<Partial<Record<string, number>>> = { bt2020: 9, smpte431: 11, smpte432: 12 };
const TRANSFERS: Readonly<Partial<Record<string, number>>> = { linear: 8, smpte2084: 16, 'arib-std-b67': 18 };
const UNSTATED = 2;

/** Pixels that are not square are made so by shrinking, which cannot pass the limit. */
const FILTERS = [
  'showinfo',
  "scale='max(1,iw*min(1,sar))':'max(1,ih/max(1,sar))':flags=bicubic+accurate_rnd+full_chroma_int",
  'format=rgb24|rgba|rgb48be|rgba64be',
].join();

/** Matroska's AlphaMode, set. ffmpeg's own VP8 and VP9 decoders drop alpha, and libvpx keeps it. */
function alphaDecoderFor(file: Uint8Array): string | undefined {
  const head = asBuffer(file).toString('latin1', 0, 8192);
  if (!head.includes('\x53\xc0\x81\x01')) return undefined;
  if (head.includes('V_VP9')) return 'libvpx-vp9';
  return head.includes('V_VP8') ? 'libvpx' : undefined;
}

function decode(
  file: Uint8Array,
  demuxer: string,
  decoder: string | undefined,
  context: Context,
): Promise<Exit<Buffer[]>> {
  const maxPixels = String(Math.min(context.limits.maxPixels, 2 ** 31 - 1));
  const options = ['-max_pixels:v', maxPixels, '-err_detect', 'explode', ...(decoder ? ['-c:v', decoder] : [])];
  return runFfmpeg(
    {
      need: 'This is a video, whose first frame is read through ffmpeg',
      instead: 'send a still picture',
      args: [
        // Only its log says what the frame's colours mean.
        ...'-v info -hide_banner -nostats -xerror -filter_threads 1'.split(' '),
        ...pipedInput(demuxer, ...options),
        ...`-map 0:v:0 -map_metadata -1 -map_chapters -1 -frames:v 1 -vf ${FILTERS}`.split(' '),
        ...'-threads 1 -c:v png -compression_level 1 -f image2pipe pipe:1'.split(' '),
      ],
      async talk({ stdin, stdout }) {
        stdin.end(file);
        const pieces: Buffer[] = [];
        for await (const piece of stdout) {
          context.hold(piece.length, "The video's first frame");
          pieces.push(piece);
        }
        return pieces;
      },
    },
    context,
  );
}

function refusal(messages: string, { limits }: Context): Problem {
  const [, width, height] = /Picture size (\d+)x(\d+) (?:exceeds|is invalid)/.exec(messages) ?? [];
  if (width) assertWithin(limits, 'maxPixels', Number(width) * Number(height), `The ${width} x ${height} video`);
  const lack = lackOf(messages);
  if (!lack) {
    const remedy = 'Send the whole file, or a still picture.';
    return new Problem(422, 'damaged-picture', `The video is damaged or cut short, and has no first frame. ${remedy}`);
  }
  const cause =
    lack.what === 'stream'
      ? 'This file holds sound, and no picture.'
      : `The installed ffmpeg has no ${lack.what} for ${lack.name ?? "this video's codec"}.`;
  return new Problem(415, PICTURE.code, `${cause} Send a still picture, such as PNG or JPEG.`);
}

export async function firstFrame(file: Uint8Array, demuxer: string, context: Context): Promise<VideoFrame> {
  const decoder = alphaDecoderFor(file);
  let exit = await decode(file, demuxer, decoder, context);
  if (decoder && /Unknown decoder/.test(exit.messages)) {
    const detail = "The video's transparency is lost. Install an ffmpeg that has libvpx, or send a PNG.";
    context.warnings.add({ code: 'guessed-colors', detail });
    exit = await decode(file, demuxer, undefined, context);
  }
  const { result: pieces, messages } = exit;
  if (pieces.length === 0)
    throw withTrueCause(refusal(messages, context), file, { ...PICTURE, kinds: ['video', 'sound'] });
  const [, primaries = '', transfer = ''] = /color_primaries:(\S+) color_trc:(\S+)/.exec(messages) ?? [];
  return { pieces, cicp: { primaries: PRIMARIES[primaries] ?? UNSTATED, transfer: TRANSFERS[transfer] ?? UNSTATED } };
}
