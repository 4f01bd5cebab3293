import { Command, Option } from 'commander';
import { Warnings } from '../core/warnings.ts';
import { listModes } from '../operations/sstv/modes.ts';
import { sstv } from '../operations/sstv/send.ts';
import { NO_UPLOAD } from '../pipeline/attachments.ts';
import { LIMITS } from '../pipeline/limits.ts';
import { type Operation, readOptions } from '../pipeline/operation.ts';
import { checkOptions } from '../pipeline/schema/check.ts';
import type { Schema } from '../pipeline/schema/fields.ts';
import { assertWritable, PIPE, readInput, writeOutput } from './files.ts';
import { flagName, flagsOf } from './flags.ts';
import { endsOf, type Invocation, queryOptions } from './invocation.ts';
import { runOperation } from './run-operation.ts';
import { fromSstvHabits, SSTV_HABIT_FLAGS, SSTV_HABIT_USAGE } from './sstv-habits.ts';

/** Moves the named options out of `options`. */
function takeFrom(options: Record<string, unknown>, names: object): Record<string, string> {
  const taken = Object.keys(names).flatMap((name) => (name in options ? [[name, String(options[name])]] : []));
  for (const [name] of taken) delete options[name];
  return Object.fromEntries(taken);
}

/** What `src` paths count from: the file of layers, or else the input. */
function srcBase(input: string | undefined, { options: { layers } }: Invocation): string {
  if (typeof layers !== 'string') return input ?? PIPE;
  return layers.startsWith('@') ? layers.slice(1) : PIPE;
}

async function invoke(target: Operation, invocation: Invocation): Promise<void> {
  const { input, output } = endsOf(target, invocation);
  const warnings = new Warnings();
  const given = queryOptions(target, invocation.options, output, warnings);
  const limits = checkOptions(LIMITS, takeFrom(given, LIMITS.properties));
  const parts = takeFrom(given, target.input?.parts ?? {});
  // Both before a pipe is waited for.
  const options = readOptions(target, given);
  await assertWritable(output ?? PIPE, [input ?? PIPE, ...Object.values(parts)]);

  const formatStated = invocation.options.format !== undefined;
  const job = {
    target,
    inputPath: srcBase(input, invocation),
    parts,
    options,
    limits,
    outputPath: output ?? PIPE,
    formatStated,
    warnings: warnings.list(),
  };
  if (input === PIPE && target.path.endsWith('/decode'))
    return (await import('./decode-pipe.ts')).decodePipe(job, output);
  const run = target.path === '/sstv/decode' ? (await import('./decode-pictures.ts')).runWhole : runOperation;
  await run({ ...job, input: input === undefined ? NO_UPLOAD : await readInput(input) });
}

function modeTable(): Buffer {
  const row = ({ id, name, width, height, durationMs }: ReturnType<typeof listModes>[number]): string =>
    `${id.padEnd(13)}${`${width}x${height}`.padEnd(9)}${(durationMs / 1000).toFixed(1).padStart(6)} s  ${name}\n`;
  return Buffer.from(listModes().map(row).join(''));
}

/** `/sstv/decode` becomes `slowcast sstv decode`. */
export function operationCommand(target: Operation): Command {
  const { input, path, summary } = target;
  const command = new Command(path.slice(1).replaceAll('/', ' ')).summary(summary).argument('[paths...]');
  const ends = input ? `\n\n${input.name}: ${input.description} ${PIPE} is standard input.` : '';
  command.description(`${summary}.${ends}\nThe output is standard output unless a file is named.`);
  command.usage(input ? `[options] <${input.name}> [output]` : '[options] [output]');

  for (const [name, about] of Object.entries(input?.parts ?? {}))
    command.addOption(new Option(`${flagName(name)} <file>`, about));
  for (const [name, schema] of Object.entries(target.options.properties)) {
    for (const flag of flagsOf(name, schema as Schema)) command.addOption(flag);
  }
  if (input) {
    for (const [name, schema] of Object.entries(LIMITS.properties))
      command.option(`${flagName(name)} <value>`, (schema as Schema).description);
  }
  if (target !== sstv) return command.action((paths: string[], options) => invoke(target, { paths, options }));

  for (const flag of SSTV_HABIT_FLAGS) command.addOption(flag);
  return command
    .usage(SSTV_HABIT_USAGE)
    .action((paths: string[], options) =>
      options.list ? writeOutput(PIPE, [modeTable()]) : invoke(target, fromSstvHabits({ paths, options })),
    );
}
