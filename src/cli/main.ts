#!/usr/bin/env node
import { Command } from 'commander';
import { VERSION } from '../core/version.ts';
import { SETTINGS } from '../http/settings.ts';
import { OPERATIONS } from '../operations/operations.ts';
import type { Schema } from '../pipeline/schema/fields.ts';
import { helpFor, respell } from './flags.ts';
import { operationCommand } from './operation-command.ts';
import { EXIT, report } from './report.ts';
import { transmitCommand } from './transmit-command.ts';

function serveCommand(): Command {
  const settings = Object.entries(SETTINGS.properties).map(
    ([name, schema]) => `  ${name}\n      ${helpFor(schema as Schema)}`,
  );
  return new Command('serve')
    .description('Run the HTTP service')
    .option('--host <address>', 'Overrides HOST.')
    .option('--port <number>', 'Overrides PORT.')
    .addHelpText('after', `\nSettings, from the environment:\n${settings.join('\n')}`)
    .action(async ({ host = process.env.HOST, port = process.env.PORT }) => {
      // Only the service pays for loading Fastify.
      const { serve } = await import('./serve.ts');
      await serve({ ...process.env, HOST: host, PORT: port });
    });
}

function buildProgram(): Command {
  const codes = `0 done, ${EXIT.unusableInput} the input cannot be used, ${EXIT.usage} a bad option or document, ${EXIT.file} a file error, ${EXIT.station} the radio or the player failed`;
  const program = new Command('slowcast')
    .description('Renders slow media: SSTV, CD+G and data over sound.')
    .version(VERSION)
    .enablePositionalOptions()
    .exitOverride()
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .addHelpText('after', `\nExample:\n  slowcast sstv photo.jpg out.wav --mode pd90\n\nExit codes: ${codes}.`);
  for (const command of [serveCommand(), ...OPERATIONS.map(operationCommand), transmitCommand()])
    program.addCommand(command.exitOverride());
  return program;
}

/** A command may have two words, which commander knows as one name. */
function argumentsFor(program: Command, args: readonly string[]): string[] {
  if (args[0] === 'help') return ['help', ...argumentsFor(program, args.slice(1))];
  for (const words of [2, 1]) {
    const command = program.commands.find((entry) => entry.name() === args.slice(0, words).join(' '));
    if (command) return [command.name(), ...respell(args.slice(words), command.options)];
  }
  return [...args];
}

// Decoders built by Emscripten print their complaints, and standard output is for media.
console.log = console.error;
// A failed write is reported by its own callback.
process.stdout.on('error', () => {});

try {
  const program = buildProgram();
  await program.parseAsync(argumentsFor(program, process.argv.slice(2)), { from: 'user' });
} catch (error) {
  process.exitCode = report(error);
}
