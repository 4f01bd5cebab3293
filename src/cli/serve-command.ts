import { Command } from 'commander';
import { SETTINGS } from '../http/settings.ts';
import type { Schema } from '../pipeline/schema/fields.ts';
import { helpFor } from './flags.ts';

export function serveCommand(): Command {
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
