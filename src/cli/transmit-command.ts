import { Command } from 'commander';
import type { Schema } from '../pipeline/schema/fields.ts';
import { PIPE } from './files.ts';
import { flagsOf } from './flags.ts';
import { TRANSMIT_OPTIONS } from './transmit-options.ts';

export function transmitCommand(): Command {
  const summary = 'Play a recording, and key a radio around it';
  const command = new Command('transmit')
    .summary(summary)
    .description(`${summary}. All of it is read first.`)
    .argument('<recording>', `Audio in any format that is read. ${PIPE} is standard input.`);
  for (const [name, schema] of Object.entries(TRANSMIT_OPTIONS.properties)) {
    for (const flag of flagsOf(name, schema as Schema)) command.addOption(flag);
  }
  return command.action(async (path: string, options) => {
    const { transmitFile } = await import('./transmit.ts');
    await transmitFile(path, options);
  });
}
