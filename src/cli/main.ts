#!/usr/bin/env node
import { stopAtOnce } from './early-stop.ts';

const args = process.argv.slice(2);
// Before anything else is loaded, which takes a while.
if (args[0] === 'serve') stopAtOnce(true);

// Decoders built by Emscripten print their complaints, and standard output is for media.
console.log = console.error;
// A failed write is reported by its own callback.
process.stdout.on('error', () => {});

const { runCommand } = await import('./program.ts');
process.exitCode = (await runCommand(args)) ?? process.exitCode;
