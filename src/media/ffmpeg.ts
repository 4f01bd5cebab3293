// What every use of an installed ffmpeg shares: how it is given a stranger's file, and what its failures mean.
import type { Context } from '../core/context.ts';
import { Problem } from '../core/problem.ts';
import type { Exit, Program } from '../core/program.ts';

export interface FfmpegRun<Result> extends Omit<Program<Result>, 'command'> {
  /** Opens the refusal where there is no ffmpeg: "This is M4A, which is read through ffmpeg". */
  readonly need: string;
  /** Ends it: "send WAV". */
  readonly instead: string;
}

/** What a run failed for want of. That is never damage. */
export interface Lack {
  readonly what: 'decoder' | 'encoder' | 'demuxer' | 'stream';
  /** Absent where ffmpeg does not know it either. */
  readonly name?: string;
}

/** In the words of ffmpeg 5 and of ffmpeg 9. */
const LACKS: readonly (readonly [Lack['what'], RegExp])[] = [
  ['decoder', /Decoder \(codec (\w+)\) not found/],
  ['decoder', /no decoder found for: (\w+)/],
  ['encoder', /Unknown encoder '([\w-]+)'/],
  ['demuxer', /Unknown input format: '(\w+)'/],
  ['stream', /matches no streams/],
];

/**
 * The arguments that read a file from standard input. An ordinary MP4 has its index last, so ffmpeg must seek, which
 * its `cache` protocol lets it do on a pipe. No other protocol is allowed and the demuxer is fixed, so nothing in the
 * file can make it open a path or a URL. `options` are further ones for this input.
 */
export const pipedInput = (demuxer: string, ...options: string[]): string[] => [
  ...'-protocol_whitelist cache,pipe -read_ahead_limit -1 -threads 1'.split(' '),
  ...options,
  ...['-f', demuxer, '-i', 'cache:pipe:0'],
];

/** For a format that is read from start to end. It needs no temporary file. */
export const streamedInput = (demuxer: string): string[] => [
  ...'-protocol_whitelist pipe -threads 1'.split(' '),
  ...['-f', demuxer, '-i', 'pipe:0'],
];

export function lackOf(messages: string): Lack | undefined {
  for (const [what, words] of LACKS) {
    const found = words.exec(messages);
    if (found) return { what, name: found[1] === 'none' ? undefined : found[1] };
  }
  return undefined;
}

/** Runs it so that it reports only errors, unless `args` ask for more. With none installed, this throws the 415 `needs-ffmpeg`. */
export async function runFfmpeg<Result>(
  { need, instead, args, ...program }: FfmpegRun<Result>,
  context: Context,
): Promise<Exit<Result>> {
  const exit = await context
    .runProgram({ ...program, command: 'ffmpeg', args: ['-v', 'error', '-nostdin', ...args] })
    .catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error;
      throw new Problem(415, 'needs-ffmpeg', `${need}, and there is no ffmpeg on the PATH. Install it, or ${instead}.`);
    });
  if (/Failed to create tempfile|Cannot open temporary file/.test(exit.messages)) {
    throw new Error('ffmpeg needs a writable /tmp');
  }
  return exit;
}
