// An MP4 that phones and chat services play, made by an installed ffmpeg: H.264 in 4:2:0 and AAC, with its index first.
import { mkdtemp, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Context } from '../core/context.ts';
import { Problem } from '../core/problem.ts';
import { lackOf, runFfmpeg } from './ffmpeg.ts';

/** A GIF counts in centiseconds, which few frame rates fit. So it is given this time for each frame, and retimed. */
export const GIF_FRAME_SECONDS = 0.02;

export interface Timing {
  readonly fps: number;
  readonly seconds: number;
  /** Each pixel is repeated so many times each way. */
  readonly scale: number;
}

export interface Wav {
  readonly totalBytes: number;
  readonly body: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

const words = (text: string): string[] => text.split(' ');

/** The number of threads is fixed, because x264's output depends on it. */
export const VIDEO_CODING = words(
  '-c:v libx264 -preset superfast -crf 20 -profile:v main -threads 2 ' +
    '-colorspace bt709 -color_primaries bt709 -color_trc bt709 -color_range tv',
);
export const AUDIO_CODING = words('-c:a aac -aac_coder fast -b:a 192k');

/** Colours are converted while the picture is small, and frames that do not change are repeated last. */
export const enlarging = (scale: number): string =>
  `scale=out_color_matrix=bt709:out_range=tv,format=yuv444p,scale=iw*${scale}:ih*${scale}:flags=neighbor,format=yuv420p,setsar=1`;

function argsOf({ fps, seconds, scale }: Timing, gif: string, wav: string | undefined, output: string): string[] {
  const retiming = `settb=AVTB,setpts=PTS/${GIF_FRAME_SECONDS * fps},fps=${fps},tpad=stop=-1:stop_mode=clone`;
  return [
    ...words('-y -progress pipe:1 -filter_threads 1 -f gif -i'),
    `file:${gif}`,
    ...(wav ? ['-f', 'wav', '-i', `file:${wav}`, ...AUDIO_CODING] : []),
    ...['-vf', `${enlarging(scale)},${retiming}`, ...VIDEO_CODING, '-t', Math.max(seconds, 1 / fps).toFixed(4)],
    ...words('-fflags +bitexact -movflags +faststart -f mp4'),
    `file:${output}`,
  ];
}

async function encodeIn(
  folder: string,
  gif: Uint8Array,
  wav: Wav | undefined,
  timing: Timing,
  context: Context,
): Promise<Buffer> {
  const [gifPath, wavPath, output] = ['frames.gif', 'sound.wav', 'video.mp4'].map((name) => join(folder, name));
  // The temporary folder of a container is memory.
  const releaseInputs = context.hold(gif.length + (wav?.totalBytes ?? 0), 'The frames and the sound of the video');
  await writeFile(gifPath, gif);
  if (wav) await writeFile(wavPath, wav.body);
  let heldBytes = 0;
  const holdOutput = async (): Promise<void> => {
    const { size } = await stat(output).catch(() => ({ size: 0 }));
    context.hold(Math.max(0, size - heldBytes), 'The video');
    heldBytes = Math.max(heldBytes, size);
  };
  const need = 'An MP4 is made by ffmpeg';
  const { status, messages } = await runFfmpeg(
    {
      need,
      instead: 'choose another "format"',
      args: argsOf(timing, gifPath, wav && wavPath, output),
      async talk({ stdin, stdout }) {
        stdin.end();
        for await (const _progress of stdout) await holdOutput();
      },
    },
    context,
  );
  const lack = lackOf(messages);
  if (lack?.name) {
    throw new Problem(
      415,
      'needs-ffmpeg',
      `${need}, and this one has no ${lack.what} ${lack.name}. Install a full build.`,
    );
  }
  if (status !== 0) throw new Error(`ffmpeg could not make a video: ${messages}`);
  await holdOutput();
  for (const path of [gifPath, wavPath]) await rm(path, { force: true });
  releaseInputs();
  return readFile(output);
}

/** ffmpeg reads only what we wrote. It needs files, since it seeks in a GIF, and moves the index once it is done. */
export async function encodeMp4(
  gif: Uint8Array,
  wav: Wav | undefined,
  timing: Timing,
  context: Context,
): Promise<Buffer> {
  const folder = await mkdtemp(join(tmpdir(), 'slowcast-'));
  try {
    return await encodeIn(folder, gif, wav, timing, context);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
