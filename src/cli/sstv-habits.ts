// The command lines of pySSTV and libsstv, read as `slowcast sstv`.
import { existsSync } from 'node:fs';
import { Option } from 'commander';
import { SSTV_OPTIONS } from '../operations/sstv/options.ts';
import { givenTwice } from '../pipeline/schema/check.ts';
import type { Schema } from '../pipeline/schema/fields.ts';
import { readChoice } from '../pipeline/schema/spelling.ts';
import { usage } from './files.ts';
import type { Invocation } from './invocation.ts';

export const SSTV_HABIT_FLAGS = [
  new Option('--chan <value>', 'pySSTV: --channels'),
  new Option('--resample <value>', 'pySSTV: --kernel'),
  new Option('--resize', 'pySSTV: --fit fill'),
  new Option('--keep-aspect-ratio', 'pySSTV: --fit cover'),
  new Option('--keep-aspect', 'pySSTV: --fit contain'),
  new Option('-l, --list', 'libsstv: lists the modes'),
];

export const SSTV_HABIT_USAGE = '[options] <picture> [output]\n       slowcast sstv <mode> <picture> <output> [rate]';

/** Translates to our own options. Saying one thing in two ways is refused, unless they agree. */
export function fromSstvHabits({ paths, options }: Invocation): Invocation {
  const { chan, resample, resize, keepAspectRatio, keepAspect, ...ours }: Record<string, unknown> = options;
  const fit = (keepAspect && 'contain') || (keepAspectRatio && 'cover') || (resize && 'fill') || undefined;
  const libsstv = paths.length > 2;
  const [mode, input, output, rate] = libsstv ? paths : [undefined, ...paths];
  if (paths.length > 4 || (libsstv && !readChoice(paths[0], SSTV_OPTIONS.mode as Schema) && existsSync(paths[0]))) {
    const remedy =
      'Write: slowcast sstv PICTURE OUTPUT, or slowcast sstv MODE PICTURE OUTPUT RATE. Turn a flag off with --vox=false.';
    throw usage(`There are too many arguments. ${remedy}`);
  }

  for (const [name, value] of Object.entries({ channels: chan, kernel: resample, fit, mode, rate })) {
    if (value === undefined) continue;
    if ((ours[name] ?? value) !== value) throw givenTwice(name);
    ours[name] = value;
  }
  // libsstv always stretches.
  if (libsstv) ours.fit ??= 'fill';
  return { paths: [input, output].filter((path) => path !== undefined), options: ours };
}
