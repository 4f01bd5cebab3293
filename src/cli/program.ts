import { Command } from 'commander';
import { VERSION } from '../core/version.ts';
import { CATALOG, LIVE_CATALOG } from '../operations/catalog.ts';
import { respell } from './flags.ts';
import { EXIT, report } from './report.ts';

type Load = () => Promise<Command>;

const operationCommands = Object.entries(CATALOG).map(([path, load]): [string, Load] => [
  path.slice(1).replaceAll('/', ' '),
  async () => (await import('./operation-command.ts')).operationCommand(await load()),
]);

const receiveCommands = Object.entries(LIVE_CATALOG).map(([path, load]): [string, Load] => [
  path.slice(1).replaceAll('/', ' '),
  async () => (await import('./receive-command.ts')).receiveCommand(await load()),
]);

/** By name, in the order of the help. Loading code is most of a short command's time, so only the one asked for is. */
const COMMANDS = new Map<string, Load>([
  ['serve', async () => (await import('./serve-command.ts')).serveCommand()],
  ...operationCommands,
  ...receiveCommands,
  ['transmit', async () => (await import('./transmit-command.ts')).transmitCommand()],
]);

function buildProgram(commands: readonly Command[]): Command {
  const codes = `0 done, ${EXIT.unusableInput} the input cannot be used, ${EXIT.usage} a bad option or document, ${EXIT.file} a file error, ${EXIT.station} the radio or the player failed`;
  const program = new Command('slowcast')
    .description('Renders slow media: SSTV, CD+G and data over sound.')
    .version(VERSION)
    .enablePositionalOptions()
    .exitOverride()
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .addHelpText('after', `\nExample:\n  slowcast sstv photo.jpg out.wav --mode pd90\n\nExit codes: ${codes}.`);
  for (const command of commands) program.addCommand(command.exitOverride());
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

/** Gives the exit code of a failure. */
export async function runCommand(args: readonly string[]): Promise<number | undefined> {
  try {
    const named = COMMANDS.get(args.slice(0, 2).join(' ')) ?? COMMANDS.get(args[0]);
    const program = buildProgram(await Promise.all((named ? [named] : [...COMMANDS.values()]).map((load) => load())));
    await program.parseAsync(argumentsFor(program, args), { from: 'user' });
    return undefined;
  } catch (error) {
    return report(error);
  }
}
