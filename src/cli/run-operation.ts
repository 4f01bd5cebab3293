import { extname } from 'node:path';
import type { Limits } from '../core/limits.ts';
import type { Warning } from '../core/warnings.ts';
import { Attachments, type Upload } from '../pipeline/attachments.ts';
import { type CheckedOptions, type Operation, type Output, render } from '../pipeline/operation.ts';
import { commandContext } from './context.ts';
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
  /** From reading the options' files. */
  readonly warnings: readonly Warning[];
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

  const context = commandContext(limits);
  for (const warning of job.warnings) context.warnings.add(warning);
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
}
