import { Command } from 'commander';
import type { LiveOperation } from '../pipeline/live/operation.ts';
import type { Schema } from '../pipeline/schema/fields.ts';
import { flagsOf } from './flags.ts';
import { receiveFlags, savesPictures } from './receive-options.ts';

/** `/sstv/receive` becomes `slowcast sstv receive`. */
export function receiveCommand(target: LiveOperation): Command {
  const { path, summary } = target;
  const command = new Command(path.slice(1).replaceAll('/', ' '))
    .summary(summary)
    .description(`${summary}. Reads standard input, and prints one event to a line as JSON.`);
  if (savesPictures(target)) command.argument('[folder]', 'Where pictures are saved; by default the working folder.');
  for (const [name, schema] of Object.entries(receiveFlags(target).properties)) {
    for (const flag of flagsOf(name, schema as Schema)) command.addOption(flag);
  }
  return command.action(async () => {
    const { receiveLive } = await import('./receive.ts');
    await receiveLive(target, command.args[0] ?? '.', command.opts());
  });
}
