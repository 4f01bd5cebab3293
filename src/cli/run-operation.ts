import { extname } from 'node:path';
import { type Context, inlineContext } from '../core/context.ts';
import type { Limits } from '../core/limits.ts';
import type { Pool } from '../jobs/pool.ts';
import { Attachments, type Upload } from '../pipeline/attachments.ts';
import { type CheckedOptions, type Operation, type Output, render } from '../pipeline/operation.ts';
import { filesBeside, PIPE, readInput, usage, writeOutput } from './files.ts';
import { Progress } from './progress.ts';
import { sayWarnings } from './report.ts';

export interface Job {
  readonly target: Operation;
  readonly input: Upload;
  /** What the input's `src` paths count from. */
  readonly inputPath: string;
  /** Paths, by the name of the part. */
  readonly parts: Readonly<Record<string, string>>;
  readonly options: CheckedOptions;
  readonly limits: Partial<Limits>;
  readonly outputPath: string;
  /** `--format` was given, and so overrules the output's extension. */
  readonly formatStated: boolean;
}

/** JSON, and the bytes of a message, which are often text. */
const READABLE_EXTENSIONS = new Set(['json', 'bin']);

const MEDIA_EXTENSIONS = /^\.(wav|au|flac|mp3|ogg|m4a|aac|aiff?|wma|webm|mp4|png|jpe?g|gif|webp|bmp|tiff?|cdg|zip)$/;

/** A name that promises one format must not get another. */
function assertExtensionFits(path: string, { extension }: Output): void {
  const named = extname(path).toLowerCase();
  // The bytes of a message may be any kind of file.
  if (!MEDIA_EXTENSIONS.test(named) || named === `.${extension}` || extension === 'bin') return;
  throw usage(`The result is .${extension}, and cannot be written as ${named}. Give the output another extension.`);
}

/** Long tasks go to a thread, so that this one stays free to show progress. The rest start at once, here. */
async function withContext(limits: Partial<Limits>, work: (context: Context) => Promise<void>): Promise<void> {
  const inline = inlineContext(limits);
  let pool: Promise<Pool> | undefined;
  const run: Context['run'] = async (task, input) => {
    if (!process.stderr.isTTY) return inline.run(task, input);
    pool ??= import('../jobs/pool.ts').then(
      ({ Pool }) => new Pool({ workers: 2, maxJobSeconds: Infinity }, console.error),
    );
    return (await pool).run(task, input, inline);
  };
  try {
    await work({ ...inline, run });
  } finally {
    await (await pool)?.close();
  }
}

export async function runOperation({
  target,
  input,
  inputPath,
  options,
  limits,
  outputPath,
  ...job
}: Job): Promise<void> {
  const parts: Record<string, Upload> = {};
  for (const [name, path] of Object.entries(job.parts)) parts[name] = await readInput(path);
  const request = { input, parts, attachments: new Attachments([], filesBeside(inputPath)), options };

  await withContext(limits, async (context) => {
    const progress = new Progress();
    try {
      const output = await render(target, request, context);
      if (outputPath === PIPE && process.stdout.isTTY) {
        progress.end();
        if (!READABLE_EXTENSIONS.has(output.extension)) {
          throw usage(
            `This would fill the terminal with ${output.contentType}. Name an output file, or pipe it to a program.`,
          );
        }
      }
      if (!job.formatStated) assertExtensionFits(outputPath, output);
      await writeOutput(outputPath, progress.track(output));
    } finally {
      progress.end();
    }
    sayWarnings(context.warnings.list());
  });
}
